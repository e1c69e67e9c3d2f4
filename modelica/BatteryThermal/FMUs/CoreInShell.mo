within BatteryThermal.FMUs;
model CoreInShell "Conduction in three dimensions through a core and its shell"
  extends Networks.CoreInShell;
  extends Interfaces.AmbientSignals;
equation
  connect(outside.port, air.port)
    annotation (Line(points = {{40, 0}, {70, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The equations are in <a
href=\"modelica://BatteryThermal.Bodies.CoreInShell\">Bodies.CoreInShell</a>.</p>
</html>"));
end CoreInShell;

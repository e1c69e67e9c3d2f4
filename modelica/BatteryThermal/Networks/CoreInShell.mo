within BatteryThermal.Networks;
partial model CoreInShell "Conduction in three dimensions through a core and its shell"
  extends Interfaces.Battery(
    capacity = 252000, Rdischarge = fill(1.5e-3, nSoc, nTemperature), Rcharge = fill(1.5e-3, nSoc, nTemperature));
  extends Bodies.CoreInShell;
equation
  connect(source.port, inside.port)
    annotation (Line(points = {{-60, 0}, {-40, 0}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.CoreInShell\">Bodies.CoreInShell</a>.</p>
</html>"));
end CoreInShell;

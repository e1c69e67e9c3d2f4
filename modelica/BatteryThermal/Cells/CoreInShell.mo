within BatteryThermal.Cells;
model CoreInShell "Conduction in three dimensions through a core and its shell"
  extends Networks.CoreInShell;
  Interfaces.HeatPort ambient "The air"
    annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  connect(outside.port, ambient)
    annotation (Line(points = {{40, 0}, {100, 0}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.CoreInShell\">Bodies.CoreInShell</a>.</p>
</html>"));
end CoreInShell;

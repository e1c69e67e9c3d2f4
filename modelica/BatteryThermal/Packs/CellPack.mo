within BatteryThermal.Packs;
model CellPack "Cells in series and parallel that share the load, on a cold plate"
  extends Networks.CellPack;
  Interfaces.HeatPort ambient "The air"
    annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  connect(outside.b, ambient)
    annotation (Line(points = {{66, 0}, {100, 0}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The diagram is in <a href=\"modelica://BatteryThermal.Networks.CellGrid\">Networks.CellGrid</a>.</p>
</html>"));
end CellPack;

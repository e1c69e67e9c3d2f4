within BatteryThermal.Packs;
model ReducedPack "A pack as a few cells that each stand for many, as the reduce step makes it"
  extends Networks.ReducedPack;
  Interfaces.HeatPort ambient "The air"
    annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  connect(outside.b, ambient)
    annotation (Line(points = {{66, 0}, {100, 0}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The diagram is in <a href=\"modelica://BatteryThermal.Networks.CellGrid\">Networks.CellGrid</a>.</p>
</html>"));
end ReducedPack;

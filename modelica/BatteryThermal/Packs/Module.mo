within BatteryThermal.Packs;
model Module "A row of cells, and air or coolant that warms as it passes"
  extends Networks.Module;
  Interfaces.HeatPort ambient "The air"
    annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  connect(channel.supply, ambient)
    annotation (Line(points = {{40, 0}, {100, 0}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Networks.Module\">Networks.Module</a>.</p>
</html>"));
end Module;

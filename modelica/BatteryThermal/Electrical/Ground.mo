within BatteryThermal.Electrical;
model Ground "The point of zero potential"
  Interfaces.Pin p annotation (Placement(transformation(extent = {{-10, 90}, {10, 110}})));
equation
  p.v = 0;
  annotation (
    Icon(graphics = {
      Line(points = {{0, 90}, {0, 40}, {-60, 40}, {60, 40}}, color = {0, 0, 255}),
      Line(points = {{-40, 15}, {40, 15}}, color = {0, 0, 255}),
      Line(points = {{-20, -10}, {20, -10}}, color = {0, 0, 255})}),
    Documentation(info = "<html>
<p>Every circuit needs one.</p>
</html>"));
end Ground;

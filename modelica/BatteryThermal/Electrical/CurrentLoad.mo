within BatteryThermal.Electrical;
model CurrentLoad "Draws the current that a signal sets"
  extends Interfaces.TwoPin;
  Interfaces.RealInput current(unit = "A") "Current, positive on discharge" annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
equation
  i = current;
  annotation (
    Icon(graphics = {
      Line(points = {{0, 90}, {0, -90}}, color = {0, 0, 255}),
      Ellipse(extent = {{-50, -50}, {50, 50}}, lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{0, 35}, {0, -35}, {-12, -12}, {12, -12}, {0, -35}}, color = {0, 0, 255})}),
    Documentation(info = "<html>
<p>Connect <code>p</code> to the battery's positive terminal.</p>
</html>"));
end CurrentLoad;

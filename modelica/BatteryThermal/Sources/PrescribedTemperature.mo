within BatteryThermal.Sources;
model PrescribedTemperature "A temperature set by a signal"
  Interfaces.RealInput T(unit = "K", displayUnit = "degC") "Temperature"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.HeatPort port annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  port.T = T;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -90}, {90, 90}}, fillColor = {215, 230, 245}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -40}, {60, 40}}, textString = "T"),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>It takes up any heat flow.</p>
</html>"));
end PrescribedTemperature;

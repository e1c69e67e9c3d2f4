within BatteryThermal.Interfaces;
partial model AmbientSignals "The air as signals: temperature in, heat flow out"
  RealInput T_ambient(unit = "K", displayUnit = "degC", start = 298.15) "Temperature of the air"
    annotation (Placement(transformation(origin = {110, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  RealOutput Q_lost(unit = "W") = air.port.Q_flow "Heat flow into the air"
    annotation (Placement(transformation(extent = {{100, -40}, {120, -20}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {80, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
equation
  connect(T_ambient, air.T)
    annotation (Line(points = {{110, 0}, {91, 0}}, color = {0, 0, 127}));
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>A model that extends it connects its outer surfaces to <code>air.port</code>.</p>
</html>"));
end AmbientSignals;

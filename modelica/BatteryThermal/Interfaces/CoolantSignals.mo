within BatteryThermal.Interfaces;
partial model CoolantSignals "A boundary for another tool's cooling circuit: temperature in, heat flow out"
  RealInput T_coolant(unit = "K", displayUnit = "degC", start = 298.15) "Temperature of the coolant"
    annotation (Placement(transformation(origin = {110, -70}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  RealOutput Q_coolant(unit = "W") = coolant.port.Q_flow "Heat flow into the coolant"
    annotation (Placement(transformation(extent = {{100, -100}, {120, -80}})));
  Sources.PrescribedTemperature coolant
    annotation (Placement(transformation(origin = {80, -70}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
equation
  connect(T_coolant, coolant.T)
    annotation (Line(points = {{110, -70}, {91, -70}}, color = {0, 0, 127}));
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>It has no effect while the conductances to the coolant are zero.</p>
</html>"));
end CoolantSignals;

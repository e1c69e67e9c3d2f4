within BatteryThermal.Components;
block Thermostat "Switches on above one temperature and off below a lower one"
  parameter Boolean enabled = true "If false, it stays off";
  parameter Units.Temperature T_on = 308.15 "It switches on above this" annotation (Dialog(enable = enabled));
  parameter Units.Temperature T_off = 303.15 "It switches off below this" annotation (Dialog(enable = enabled));
  Interfaces.RealInput T(unit = "K", displayUnit = "degC", start = 298.15) "Temperature that it watches"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealOutput fan(unit = "1") "0 is off, 1 is on"
    annotation (Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  Boolean on(start = false, fixed = true);
equation
  assert(T_off < T_on or not enabled,
    "The thermostat must switch off at a lower temperature than it switches on at.");
  on = enabled and (T > T_on or (pre(on) and T > T_off));
  fan = if on then 1 else 0;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-80, -50}, {30, -50}, {30, 50}, {80, 50}, {-30, 50}, {-30, -50}}, color = {0, 0, 127}, thickness = 0.5),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>It starts off, unless the temperature is above <code>T_on</code>.</p>
</html>"));
end Thermostat;

within BatteryThermal.Interfaces;
partial model LoadSignals "The load of a battery as signals"
  RealInput current(unit = "A", start = 0) "Current, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, 70}, {-100, 90}})));
  RealInput power(unit = "W", start = 0) "Electrical power on top of the current, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  RealInput V_hold(unit = "V", start = 0) "A terminal voltage to hold in place of current and power; 0 is off"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  RealInput V_measured(unit = "V", start = 0) "Terminal voltage from a log, used if measuredVoltage is true"
    annotation (Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  RealInput Q_extra(unit = "W", start = 0) "Heat besides that of the current"
    annotation (Placement(transformation(extent = {{-120, -90}, {-100, -70}})));
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>An input that is not used is set to zero. For a diagram, the cells with pins are simpler.</p>
</html>"));
end LoadSignals;

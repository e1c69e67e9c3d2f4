within BatteryThermal.Control;
block ThermalController "Switches a heater by the coldest cell, and a pump by the hottest"
  extends Interfaces.ThermalControlParameters;
  Interfaces.RealInput T_min(unit = "K") "Temperature of the coldest cell" annotation (Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  Interfaces.RealInput T_max(unit = "K") "Temperature of the hottest cell" annotation (Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  Interfaces.RealOutput Q_heater(unit = "W") "Power of the heater" annotation (Placement(transformation(extent = {{100, 30}, {120, 50}})));
  Interfaces.RealOutput pump(unit = "1") "0 is off, 1 is on" annotation (Placement(transformation(extent = {{100, -50}, {120, -30}})));
protected
  Boolean heating(start = false, fixed = true);
  Boolean pumping(start = false, fixed = true);
equation
  if use_heaterPower then
    heating = T_min < T_heaterOn or (pre(heating) and T_min < T_heaterOff);
  else
    heating = false;
  end if;
  if pumpThermostat then
    pumping = T_max > T_pumpOn or (pre(pumping) and T_max > T_pumpOff);
  else
    pumping = true;
  end if;
  Q_heater = if heating then heaterPower else 0;
  pump = if pumping then 1 else 0;
  assert(use_heaterPower or heaterPower <= 0,
    "heaterPower has no effect, because the model was built with use_heaterPower = false.");
  assert(T_heaterOn < T_heaterOff or not use_heaterPower, "T_heaterOn must be below T_heaterOff.");
  assert(T_pumpOff < T_pumpOn or not pumpThermostat, "T_pumpOff must be below T_pumpOn.");
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-80, 50}, {-30, 50}, {-30, -50}, {30, -50}, {30, 50}, {80, 50}}, color = {0, 0, 127}, thickness = 0.5)}),
    Documentation(info = "<html>
<p>Both switch with hysteresis. Each starts off, unless its cell is already beyond the temperature that starts it.</p>
</html>"));
end ThermalController;

within BatteryThermal.Examples;
model LumpedCell "The 8 Ah cell discharged at 4C for 14 minutes"
  extends Icons.Example;
  Cells.LumpedCell battery(capacity = 31417, Rdischarge = fill(6.27e-3, 2, 1))
    annotation (Placement(transformation(extent = {{-50, -20}, {-10, 20}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {50, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = battery.T_surface "The temperature to plot";
equation
  battery.current = if time < 840 then 32 else 0;
  battery.power = 0;
  battery.V_hold = 0;
  battery.V_measured = 0;
  battery.Q_extra = 0;
  air.T = 298.15;
  connect(battery.ambient, air.port)
    annotation (Line(points = {{-10, 0}, {40, 0}}, color = {191, 0, 0}));
  connect(battery.coolant, air.port)
    annotation (Line(points = {{-10, -14}, {20, -14}, {20, 0}, {40, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 2400, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The electrical values are illustrative.</p>
</html>"));
end LumpedCell;

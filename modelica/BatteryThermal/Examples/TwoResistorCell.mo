within BatteryThermal.Examples;
model TwoResistorCell "The 6.5 Ah cell discharged at 3C for 19 minutes"
  extends Icons.Example;
  Cells.TwoResistorCell battery(Rdischarge = fill(2e-3, 2, 1))
    annotation (Placement(transformation(extent = {{-50, -20}, {-10, 20}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {50, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = battery.T_surface "The temperature to plot";
equation
  battery.current = if time < 1140 then 19.5 else 0;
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
    experiment(StopTime = 5400, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The electrical values are illustrative.</p>
</html>"));
end TwoResistorCell;

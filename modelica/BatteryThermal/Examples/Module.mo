within BatteryThermal.Examples;
model Module "Twelve cells in a stream of air, discharged at 1C"
  extends Icons.Example;
  Packs.Module battery(Rdischarge = fill(10e-3, 2, 1))
    annotation (Placement(transformation(extent = {{-50, -20}, {-10, 20}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {50, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = battery.T_max "The temperature to plot";
equation
  battery.current = 6.5;
  battery.power = 0;
  battery.V_hold = 0;
  battery.V_measured = 0;
  battery.Q_extra = 0;
  air.T = 298.15;
  connect(battery.ambient, air.port)
    annotation (Line(points = {{-10, 0}, {40, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3400, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The values are illustrative.</p>
</html>"));
end Module;

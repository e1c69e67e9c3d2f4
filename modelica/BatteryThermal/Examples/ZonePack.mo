within BatteryThermal.Examples;
model ZonePack "A pack that its own thermostat cools"
  extends Icons.Example;
  Packs.ZonePack battery(cellsInSeries = 96, capacity = 360000, massShare = {0.1, 0.8, 0.1}, thermostat = true)
    annotation (Placement(transformation(extent = {{-50, -20}, {-10, 20}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {50, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = battery.T_max "The temperature to plot";
equation
  battery.current = 45;
  battery.power = 0;
  battery.V_hold = 0;
  battery.V_measured = 0;
  battery.Q_extra = 0;
  battery.fan = 0;
  air.T = 298.15;
  connect(battery.ambient, air.port)
    annotation (Line(points = {{-10, 0}, {40, 0}}, color = {191, 0, 0}));
  connect(battery.coolant, air.port)
    annotation (Line(points = {{-10, -14}, {20, -14}, {20, 0}, {40, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 7200, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The electrical values are illustrative.</p>
</html>"));
end ZonePack;

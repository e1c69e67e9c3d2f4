within BatteryThermal.Examples;
model PackInCabin "A car parked in the sun for eight hours"
  extends Icons.Example;
  Packs.PackInCabin battery(massShare = {0.12, 0.76, 0.12})
    annotation (Placement(transformation(extent = {{-50, -20}, {-10, 20}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {50, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = battery.T_max "The temperature to plot";
equation
  battery.current = 0;
  battery.power = 0;
  battery.V_hold = 0;
  battery.V_measured = 0;
  battery.Q_extra = 0;
  battery.fan = 0;
  battery.solar = 800;
  air.T = 298.15;
  connect(battery.ambient, air.port)
    annotation (Line(points = {{-10, 0}, {40, 0}}, color = {191, 0, 0}));
  connect(battery.coolant, air.port)
    annotation (Line(points = {{-10, -14}, {20, -14}, {20, 0}, {40, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 28800, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The electrical values are illustrative.</p>
</html>"));
end PackInCabin;

within BatteryThermal.Examples;
model ReducedCore "A reduced core discharged at 1C"
  extends Icons.Example;
  Cells.ReducedCore battery(capacity = 252000)
    annotation (Placement(transformation(extent = {{-50, -20}, {-10, 20}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {50, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = battery.T_core "The temperature to plot";
equation
  battery.current = 70;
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
end ReducedCore;

within BatteryThermal.Examples;
model CellPack "Four groups of two unequal cells, discharged at 1C, with a pump thermostat"
  extends Icons.Example;
  Packs.CellPack battery(
    ocv = {3, 4.2}, Rdischarge = fill(20e-3, 2, 1), Rcharge = fill(20e-3, 2, 1),
    resistanceScatter = 0.1, Rrail = 1e-3, pumpThermostat = true, T_pumpOn = 301.15, T_pumpOff = 300.15)
    annotation (Placement(transformation(extent = {{-50, -20}, {-10, 20}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {50, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = battery.T_max "The temperature to plot";
equation
  battery.current = 13;
  battery.power = 0;
  battery.V_hold = 0;
  battery.Q_extra = 0;
  battery.massFlow = 0.01;
  battery.T_coolant = 298.15;
  air.T = 298.15;
  connect(battery.ambient, air.port)
    annotation (Line(points = {{-10, 0}, {40, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3400, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The values are illustrative.</p>
</html>"));
end CellPack;

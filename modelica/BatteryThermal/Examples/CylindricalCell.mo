within BatteryThermal.Examples;
model CylindricalCell "An 18650 cell in still air, discharged at 3C"
  extends Icons.Example;
  parameter Data.CellData data(capacity = 10800, ocv = {3.3, 4.2}, Rdischarge = fill(0.025, 2, 1));
  Cells.WithPins.CylindricalCell battery(data = data, h = 0, hEnds = 5, hNatural = 3.6, emissivity = 0.9)
    annotation (Placement(transformation(extent = {{-20, -20}, {20, 20}})));
  Electrical.CurrentLoad load
    annotation (Placement(transformation(extent = {{-70, -10}, {-50, 10}})));
  Electrical.Ground ground
    annotation (Placement(transformation(extent = {{-70, -50}, {-50, -30}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {60, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = battery.T_core "The temperature to plot";
equation
  load.current = if time < 1080 then 9 else 0;
  air.T = 298.15;
  connect(battery.p, load.p)
    annotation (Line(points = {{-20, 12}, {-60, 12}, {-60, 10}}, color = {0, 0, 255}));
  connect(battery.n, load.n)
    annotation (Line(points = {{-20, -12}, {-60, -12}, {-60, -10}}, color = {0, 0, 255}));
  connect(load.n, ground.p)
    annotation (Line(points = {{-60, -10}, {-60, -30}}, color = {0, 0, 255}));
  connect(battery.ambient, air.port)
    annotation (Line(points = {{20, 0}, {50, 0}}, color = {191, 0, 0}));
  connect(battery.coolant, air.port)
    annotation (Line(points = {{20, -14}, {40, -14}, {40, 0}, {50, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 2400, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The values are illustrative.</p>
</html>"));
end CylindricalCell;

within BatteryThermal.Examples;
model SeriesAndParallel "A new and an aged cell in parallel, in series with a third"
  extends Icons.Example;
  parameter Data.CellData data(
    capacity = 23400, ocv = {3.3, 4.2}, Rdischarge = fill(4e-3, 2, 1), Rcharge = fill(4e-3, 2, 1),
    RdischargeAged = fill(8e-3, 2, 1), RchargeAged = fill(8e-3, 2, 1));
  Cells.WithPins.TwoResistorCell new(data = data)
    annotation (Placement(transformation(extent = {{0, 50}, {20, 70}})));
  Cells.WithPins.TwoResistorCell aged(data = data, soh = 0.8)
    annotation (Placement(transformation(extent = {{0, 10}, {20, 30}})));
  Cells.WithPins.TwoResistorCell single(data = data)
    annotation (Placement(transformation(extent = {{0, -40}, {20, -20}})));
  Electrical.CurrentLoad load
    annotation (Placement(transformation(extent = {{-70, -10}, {-50, 10}})));
  Electrical.Ground ground
    annotation (Placement(transformation(extent = {{-70, -70}, {-50, -50}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {70, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = new.T_core "The temperature to plot";
equation
  load.current = if time < 900 then 20 else 0;
  air.T = 298.15;
  connect(load.p, new.p)
    annotation (Line(points = {{-60, 10}, {-60, 66}, {0, 66}}, color = {0, 0, 255}));
  connect(new.p, aged.p)
    annotation (Line(points = {{0, 66}, {-30, 66}, {-30, 26}, {0, 26}}, color = {0, 0, 255}));
  connect(new.n, aged.n)
    annotation (Line(points = {{0, 54}, {-15, 54}, {-15, 14}, {0, 14}}, color = {0, 0, 255}));
  connect(aged.n, single.p)
    annotation (Line(points = {{0, 14}, {-15, 14}, {-15, -24}, {0, -24}}, color = {0, 0, 255}));
  connect(single.n, load.n)
    annotation (Line(points = {{0, -36}, {-60, -36}, {-60, -10}}, color = {0, 0, 255}));
  connect(load.n, ground.p)
    annotation (Line(points = {{-60, -10}, {-60, -50}}, color = {0, 0, 255}));
  connect(new.ambient, air.port)
    annotation (Line(points = {{20, 60}, {45, 60}, {45, 0}, {60, 0}}, color = {191, 0, 0}));
  connect(new.coolant, air.port)
    annotation (Line(points = {{20, 53}, {45, 53}, {45, 0}, {60, 0}}, color = {191, 0, 0}));
  connect(aged.ambient, air.port)
    annotation (Line(points = {{20, 20}, {45, 20}, {45, 0}, {60, 0}}, color = {191, 0, 0}));
  connect(aged.coolant, air.port)
    annotation (Line(points = {{20, 13}, {45, 13}, {45, 0}, {60, 0}}, color = {191, 0, 0}));
  connect(single.ambient, air.port)
    annotation (Line(points = {{20, -30}, {45, -30}, {45, 0}, {60, 0}}, color = {191, 0, 0}));
  connect(single.coolant, air.port)
    annotation (Line(points = {{20, -37}, {45, -37}, {45, 0}, {60, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 1800, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The new cell takes more of the current, and gets warmer than the aged one. After the load, a current still flows
between the two. The values are illustrative.</p>
</html>"));
end SeriesAndParallel;

within BatteryThermal.Networks;
partial model Module "A row of cells, and air or coolant that warms as it passes"
  extends Interfaces.Battery(final cellsInSeries = nCells);
  extends Icons.Pack;
  parameter Integer nCells(min = 2, max = 400) = 12 "Cells in the row, which are in series";
  parameter Units.HeatCapacity CthCell(min = 1e-9) = 272 "Heat capacity of one cell";
  parameter Units.ThermalResistance Rcontact(min = 1e-9) = 4 "Resistance from each cell to the next";
  parameter Units.ThermalConductance kStream(min = 0) = 0.5 "Conductance from each cell to the stream";
  parameter Units.MassFlowRate massFlow(min = 1e-12) = 0.01 "Mass flow of the stream";
  parameter Units.SpecificHeatCapacity streamCp(min = 1e-6) = 1005 "Specific heat of the stream";
  parameter Units.TemperatureDifference dT_start[nCells] = fill(0, nCells) "How far each cell starts above T_start";
  final parameter Units.Temperature T_startCell[nCells] = fill(T_start, nCells) + dT_start
    "Temperature of each cell at the start";
  Interfaces.RealOutput T_max(unit = "K", displayUnit = "degC") = max(T_cells) "Temperature of the hottest cell"
    annotation (Placement(transformation(extent = {{100, 80}, {120, 100}})));
  Interfaces.RealOutput T_mean(unit = "K", displayUnit = "degC") = sum(T_cells)/nCells "Mean temperature of the cells"
    annotation (Placement(transformation(extent = {{100, 65}, {120, 85}})));
  Interfaces.RealOutput T_min(unit = "K", displayUnit = "degC") = min(T_cells) "Temperature of the coldest cell"
    annotation (Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput T_outlet(unit = "K", displayUnit = "degC") = channel.T[nCells + 1] "Temperature of the stream at the outlet"
    annotation (Placement(transformation(extent = {{100, 35}, {120, 55}})));
  Interfaces.RealOutput T_cells[nCells](each unit = "K", each displayUnit = "degC") "Temperature of each cell, from the inlet"
    annotation (Placement(transformation(extent = {{100, 20}, {120, 40}})));
  Components.Distributor split(final n = nCells, final share = fill(1/nCells, nCells))
    annotation (Placement(transformation(extent = {{-50, -10}, {-30, 10}})));
  Components.Capacitor cell[nCells](each final C = CthCell, final T_start = T_startCell)
    annotation (Placement(transformation(extent = {{-20, 20}, {0, 40}})));
  Components.Resistor contact[nCells - 1](each final R = Rcontact)
    annotation (Placement(transformation(extent = {{-20, -45}, {0, -25}})));
  Components.Channel channel(final n = nCells, final capacityRate = massFlow*streamCp, final G = kStream)
    annotation (Placement(transformation(extent = {{20, -10}, {40, 10}})));
equation
  connect(source.port, split.a)
    annotation (Line(points = {{-60, 0}, {-50, 0}}, color = {191, 0, 0}));
  for i in 1:nCells loop
    T_cells[i] = cell[i].T;
    connect(split.b[i], cell[i].port)
    annotation (Line(points = {{-30, 0}, {-10, 0}, {-10, 20}}, color = {191, 0, 0}));
    connect(cell[i].port, channel.wall[i])
    annotation (Line(points = {{-10, 20}, {-10, 0}, {20, 0}}, color = {191, 0, 0}));
  end for;
  for i in 1:nCells - 1 loop
    connect(cell[i].port, contact[i].a)
    annotation (Line(points = {{-10, 20}, {-10, 0}, {-25, 0}, {-25, -35}, {-20, -35}}, color = {191, 0, 0}));
    connect(contact[i].b, cell[i + 1].port)
    annotation (Line(points = {{0, -35}, {5, -35}, {5, 0}, {-10, 0}, {-10, 20}}, color = {191, 0, 0}));
  end for;
  annotation (
    Documentation(info = "<html>
<h4>Assumptions</h4>
<p>The stream enters at the ambient temperature, and is the only way out for heat. All cells make the same
heat, worked out at their mean temperature. The defaults are illustrative.</p>
</html>"));
end Module;

within BatteryThermal.Interfaces;
partial model BatteryWithPins "What every cell with pins shares: its circuit, its heat source and its start"
  parameter Data.CellData data "The type of cell";
  extends CellState(final measuredVoltage = false);
  extends Start;
  Pin p "Positive terminal" annotation (Placement(transformation(extent = {{-110, 50}, {-90, 70}})));
  Pin n "Negative terminal" annotation (Placement(transformation(extent = {{-110, -70}, {-90, -50}})));
  Units.Fraction soc = circuit.soc "State of charge";
  Units.Voltage voltage = circuit.v "Terminal voltage";
  Units.Current I_terminal = circuit.current "Current, positive on discharge";
  Units.HeatFlowRate Q_total = source.Q_total "Irreversible and reversible heat";
  Units.Temperature T_cell = source.T "Temperature at which the heat is worked out";
  Electrical.EquivalentCircuit circuit(
    final data = data,
    final soc_start = soc_start, final soh = soh, final hysteresis_start = hysteresis_start,
    final cellsInSeries = cellsInSeries, final cellsInParallel = cellsInParallel,
    final measuredVoltage = measuredVoltage)
    annotation (Placement(transformation(extent = {{-90, 20}, {-70, 40}})));
  Sources.BernardiHeat source annotation (Placement(transformation(extent = {{-80, -10}, {-60, 10}})));
equation
  source.voltage = voltage;
  connect(p, circuit.p)
    annotation (Line(points = {{-100, 60}, {-80, 60}, {-80, 40}}, color = {0, 0, 255}));
  connect(n, circuit.n)
    annotation (Line(points = {{-100, -60}, {-96, -60}, {-96, 20}, {-80, 20}}, color = {0, 0, 255}));
  connect(circuit.current, source.current)
    annotation (Line(points = {{-69, 36}, {-60, 36}, {-60, 18}, {-84, 18}, {-84, 6}, {-81, 6}}, color = {0, 0, 127}));
  connect(circuit.ocv, source.ocv)
    annotation (Line(points = {{-69, 32}, {-62, 32}, {-62, 16}, {-86, 16}, {-86, 2}, {-81, 2}}, color = {0, 0, 127}));
  connect(circuit.dOCVdT, source.dOCVdT)
    annotation (Line(points = {{-69, 28}, {-64, 28}, {-64, 14}, {-88, 14}, {-88, -2}, {-81, -2}}, color = {0, 0, 127}));
  connect(source.T, circuit.T)
    annotation (Line(points = {{-70, -11}, {-70, -16}, {-52, -16}, {-52, 23}, {-69, 23}}, color = {0, 0, 127}));
  annotation (
    Icon(graphics = {
      Text(extent = {{-90, 40}, {-60, 80}}, textString = "+"),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>A model that extends it connects a thermal network to <code>source.port</code>.</p>
</html>"));
end BatteryWithPins;

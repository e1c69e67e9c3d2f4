within BatteryThermal.Sources;
model LoadedCircuit "A cell's circuit under a load that signals set, and the heat that it makes"
  parameter Data.CellData data "The type of cell";
  extends Interfaces.CellState;
  extends Interfaces.LoadSignals;
  Interfaces.HeatPort port annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.Fraction soc(stateSelect = StateSelect.prefer) = circuit.soc "State of charge";
  Units.Voltage voltage = load.voltage "Terminal voltage";
  Units.Current I_terminal = circuit.current "Current that flows, positive on discharge";
  Units.HeatFlowRate Q_joule = heat.Q_joule "Irreversible heat";
  Units.HeatFlowRate Q_reaction = heat.Q_reaction "Reversible heat";
  Units.HeatFlowRate Q_total = heat.Q_total + Q_extra "Irreversible, reversible and extra heat";
  Units.Temperature T_cell = port.T "Temperature at which the heat is worked out";
  Electrical.Load load(final measuredVoltage = measuredVoltage, final linearSource = not data.use_tafelVoltage)
    annotation (Placement(transformation(extent = {{-70, -20}, {-30, 20}})));
  Electrical.EquivalentCircuit circuit(
    final data = data, final resistanceFactor = 1, final capacityFactor = 1,
    final soc_start = soc_start, final soh = soh, final hysteresis_start = hysteresis_start,
    final cellsInSeries = cellsInSeries, final cellsInParallel = cellsInParallel,
    final measuredVoltage = measuredVoltage)
    annotation (Placement(transformation(extent = {{-16, -20}, {24, 20}})));
  Electrical.Ground ground annotation (Placement(transformation(extent = {{-60, -60}, {-40, -40}})));
  BernardiHeat heat annotation (Placement(transformation(extent = {{44, -20}, {84, 20}})));
  PrescribedHeat extra annotation (Placement(transformation(extent = {{60, -90}, {80, -70}})));
protected
  Units.Voltage Vpair[data.nPairs](each stateSelect = StateSelect.prefer) = circuit.Vpair "Voltage over each RC pair";
  Units.Fraction depletion[data.nDiffusion](each stateSelect = StateSelect.prefer) = circuit.depletion
    "How far the surface of the electrodes' particles is ahead of their mean charge";
equation
  connect(current, load.current)
    annotation (Line(points = {{-110, 80}, {-78, 80}, {-78, 12}, {-72, 12}}, color = {0, 0, 127}));
  connect(power, load.power)
    annotation (Line(points = {{-110, 40}, {-84, 40}, {-84, 4}, {-72, 4}}, color = {0, 0, 127}));
  connect(V_hold, load.V_hold)
    annotation (Line(points = {{-110, 0}, {-90, 0}, {-90, -4}, {-72, -4}}, color = {0, 0, 127}));
  connect(V_measured, load.V_measured)
    annotation (Line(points = {{-110, -40}, {-84, -40}, {-84, -12}, {-72, -12}}, color = {0, 0, 127}));
  connect(circuit.p, load.p)
    annotation (Line(points = {{4, 20}, {4, 40}, {-50, 40}, {-50, 20}}, color = {0, 0, 255}));
  connect(circuit.n, load.n)
    annotation (Line(points = {{4, -20}, {4, -34}, {-50, -34}, {-50, -20}}, color = {0, 0, 255}));
  connect(load.n, ground.p)
    annotation (Line(points = {{-50, -20}, {-50, -40}}, color = {0, 0, 255}));
  connect(circuit.Vsource, load.Vsource)
    annotation (Line(points = {{-18, 8}, {-28, 8}}, color = {0, 0, 127}));
  connect(circuit.Rdischarge, load.Rdischarge)
    annotation (Line(points = {{-18, 0}, {-28, 0}}, color = {0, 0, 127}));
  connect(circuit.Rcharge, load.Rcharge)
    annotation (Line(points = {{-18, -8}, {-28, -8}}, color = {0, 0, 127}));
  connect(circuit.current, heat.current)
    annotation (Line(points = {{26, 12}, {42, 12}}, color = {0, 0, 127}));
  connect(circuit.ocv, heat.ocv)
    annotation (Line(points = {{26, 4}, {42, 4}}, color = {0, 0, 127}));
  connect(circuit.dOCVdT, heat.dOCVdT)
    annotation (Line(points = {{26, -4}, {42, -4}}, color = {0, 0, 127}));
  connect(heat.T, circuit.T)
    annotation (Line(points = {{64, -22}, {64, -28}, {30, -28}, {30, -14}, {26, -14}}, color = {0, 0, 127}));
  connect(load.voltage, heat.voltage)
    annotation (Line(points = {{-28, -16}, {-22, -16}, {-22, -44}, {36, -44}, {36, -12}, {42, -12}}, color = {0, 0, 127}));
  connect(Q_extra, extra.Q_flow)
    annotation (Line(points = {{-110, -80}, {59, -80}}, color = {0, 0, 127}));
  connect(heat.port, port)
    annotation (Line(points = {{84, 0}, {100, 0}}, color = {191, 0, 0}));
  connect(extra.port, port)
    annotation (Line(points = {{80, -80}, {90, -80}, {90, 0}, {100, 0}}, color = {191, 0, 0}));
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -90}, {90, 90}}, fillColor = {255, 240, 220}, fillPattern = FillPattern.Solid, radius = 20),
      Line(points = {{-50, 15}, {30, 15}}, color = {0, 0, 0}, thickness = 0.5),
      Line(points = {{-30, -15}, {10, -15}}, color = {0, 0, 0}, thickness = 0.5),
      Polygon(points = {{45, 30}, {90, 0}, {45, -30}}, fillColor = {191, 0, 0}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>The equations are in the three parts: the load, the circuit and the heat. The states of an FMU take their names
from this level.</p>
</html>"));
end LoadedCircuit;

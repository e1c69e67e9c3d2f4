within BatteryThermal.Interfaces;
partial model Battery "What every battery shares: its load, its heat source and its start"
  extends CellParameters;
  extends Start;
  extends LoadSignals;
  RealOutput soc(unit = "1") = source.soc "State of charge"
    annotation (Placement(transformation(origin = {-90, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput voltage(unit = "V") = source.voltage "Terminal voltage"
    annotation (Placement(transformation(origin = {-60, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput I_terminal(unit = "A") = source.I_terminal "Current that flows, positive on discharge"
    annotation (Placement(transformation(origin = {-30, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput Q_joule(unit = "W") = source.Q_joule "Irreversible (Joule) heat"
    annotation (Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput Q_reaction(unit = "W") = source.Q_reaction "Reversible (reaction) heat"
    annotation (Placement(transformation(origin = {30, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput Q_total(unit = "W") = source.Q_total "Irreversible, reversible and extra heat"
    annotation (Placement(transformation(origin = {60, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput T_cell(unit = "K", displayUnit = "degC") = source.T_cell "Temperature at which the heat is worked out"
    annotation (Placement(transformation(origin = {90, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Sources.LoadedCircuit source(
    final data = cellData,
    final soc_start = soc_start, final soh = soh, final hysteresis_start = hysteresis_start,
    final cellsInSeries = cellsInSeries, final cellsInParallel = cellsInParallel,
    final measuredVoltage = measuredVoltage)
    annotation (Placement(transformation(extent = {{-80, -10}, {-60, 10}})));
equation
  connect(current, source.current)
    annotation (Line(points = {{-110, 80}, {-86, 80}, {-86, 8}, {-81, 8}}, color = {0, 0, 127}));
  connect(power, source.power)
    annotation (Line(points = {{-110, 40}, {-92, 40}, {-92, 4}, {-81, 4}}, color = {0, 0, 127}));
  connect(V_hold, source.V_hold)
    annotation (Line(points = {{-110, 0}, {-86, 0}, {-86, 0}, {-81, 0}}, color = {0, 0, 127}));
  connect(V_measured, source.V_measured)
    annotation (Line(points = {{-110, -40}, {-92, -40}, {-92, -4}, {-81, -4}}, color = {0, 0, 127}));
  connect(Q_extra, source.Q_extra)
    annotation (Line(points = {{-110, -80}, {-86, -80}, {-86, -8}, {-81, -8}}, color = {0, 0, 127}));
  annotation (
    Documentation(info = "<html>
<p>A model that extends it connects a thermal network to <code>source.port</code>.</p>
</html>"));
end Battery;

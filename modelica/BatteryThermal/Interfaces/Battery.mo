within BatteryThermal.Interfaces;
partial model Battery "What every battery shares: its load, its heat source and its start"
  extends CellParameters;
  parameter Units.Temperature T_start = 298.15 "Temperature of everything at the start";
  RealInput current(unit = "A", start = 0) "Current, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, 70}, {-100, 90}})));
  RealInput power(unit = "W", start = 0) "Electrical power on top of the current, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  RealInput V_hold(unit = "V", start = 0) "A terminal voltage to hold in place of current and power; 0 is off"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  RealInput V_measured(unit = "V", start = 0) "Terminal voltage from a log, used if measuredVoltage is true"
    annotation (Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  RealInput Q_extra(unit = "W", start = 0) "Heat besides that of the current"
    annotation (Placement(transformation(extent = {{-120, -90}, {-100, -70}})));
  RealOutput soc(unit = "1") = source.soc "State of charge"
    annotation (Placement(transformation(origin = {-90, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput voltage(unit = "V") = source.voltage "Terminal voltage"
    annotation (Placement(transformation(origin = {-60, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput I_terminal(unit = "A") = source.I_terminal "Current that flows, positive on discharge"
    annotation (Placement(transformation(origin = {-30, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput Q_joule(unit = "W") = source.Q_joule "Joule heat"
    annotation (Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput Q_reaction(unit = "W") = source.Q_reaction "Reaction heat"
    annotation (Placement(transformation(origin = {30, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput Q_total(unit = "W") = source.Q_total "Joule, reaction and extra heat"
    annotation (Placement(transformation(origin = {60, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  RealOutput T_cell(unit = "K") = source.T_cell "Temperature at which the heat is worked out"
    annotation (Placement(transformation(origin = {90, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  // No size is passed by its own name: with nPairs = nPairs, Rumoca would run a loop to the default.
  Sources.CellHeat source(
    final capacity = capacity, final soc_start = soc_start,
    final cellsInSeries = cellsInSeries, final cellsInParallel = cellsInParallel,
    final measuredVoltage = measuredVoltage, final nOcv = size(ocvGrid, 1),
    final ocvGrid = ocvGrid, final ocv = ocv,
    final nEntropic = size(dOCVdTGrid, 1), final dOCVdTGrid = dOCVdTGrid,
    final dOCVdT = dOCVdT, final entropicShift = entropicShift, final nSoc = size(socGrid, 1),
    final nTemperature = size(temperatureGrid, 1), final socGrid = socGrid,
    final temperatureGrid = temperatureGrid, final Rdischarge = Rdischarge,
    final Rcharge = Rcharge, final activationEnergy = activationEnergy,
    final nPairs = pairCount, final Rpair = Rpair,
    final tauPair = tauPair, final soh = soh,
    final nDiffusion = diffusionCount, final diffusionTime = diffusionTime,
    final sohAged = sohAged, final dOCVdTAged = dOCVdTAged,
    final RdischargeAged = RdischargeAged, final RchargeAged = RchargeAged)
    annotation (Placement(transformation(extent = {{-80, -10}, {-60, 10}})));
protected
  final parameter Integer pairCount = nPairs "Under another name, as size(tauPair, 1) would fix tauPair in the FMU";
  final parameter Integer diffusionCount = nDiffusion "Likewise";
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

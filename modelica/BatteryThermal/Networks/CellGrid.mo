within BatteryThermal.Networks;
partial model CellGrid "Unequal cells in series and parallel, with their busbars, cold plate and control"
  extends Data.CellData;
  extends Interfaces.Start;
  extends Interfaces.CurrentLimits;
  extends Interfaces.ThermalControlParameters;
  extends Icons.Pack;
  parameter Integer nSeries(min = 1) = 4 "Groups in series";
  parameter Integer nParallel(min = 1) = 2 "Cells in parallel in each group";
  final parameter Integer nCells = nSeries*nParallel "Cell k of group s has the number (s - 1)*nParallel + k";
  parameter Units.Fraction soc_start(min = 0, max = 1) = 1 "State of charge at the start" annotation (Dialog(group = "Cell"));
  parameter Units.Fraction soh(min = 0.1, max = 1) = 1
    "State of health: capacity now over capacity when new" annotation (Dialog(group = "Age"));
  parameter Real hysteresis_start(unit = "1", min = -1, max = 1) = 0
    "1 if the cells were last charged, -1 if they were last discharged" annotation (Dialog(group = "Hysteresis"));

  parameter Units.HeatCapacity Cth(min = 1e-9) = 272 "Heat capacity of one cell" annotation (Dialog(group = "Thermal"));
  parameter Units.HeatCapacity CthHousing(min = 0) = 0 "Heat capacity of the holder, busbars and plate, for each cell"
    annotation (Dialog(group = "Thermal"));
  parameter Units.ThermalResistance Rcond(min = 0) = 1.8 "Resistance from the inside of a cell to its surface"
    annotation (Dialog(group = "Thermal"));
  parameter Units.ThermalResistance Rbase(min = 0) = 1.8 "Resistance from the inside of a cell to its base"
    annotation (Dialog(group = "Thermal", enable = plateOnBase));
  parameter Units.ThermalConductance kAir(min = 0) = 0.02 "Conductance from the surface of each cell to the air"
    annotation (Dialog(group = "Thermal"));
  parameter Units.ThermalConductance kSeries(min = 0) = 0.1
    "Conductance from the inside of a cell to that of its neighbour in the next group" annotation (Dialog(group = "Thermal"));
  parameter Units.ThermalConductance kParallel(min = 0) = 0.1
    "The same to its neighbour in its own group" annotation (Dialog(group = "Thermal"));

  parameter Real resistanceFactor[nCells](each unit = "1", each min = 1e-6) = fill(1, nCells)
    "Multiplies all resistances of each cell" annotation (Dialog(group = "Differences"));
  parameter Real capacityFactor[nCells](each unit = "1", each min = 1e-6) = fill(1, nCells)
    "Multiplies the capacity of each cell" annotation (Dialog(group = "Differences"));
  parameter Real coolingFactor[nCells](each unit = "1", each min = 0) = fill(1, nCells)
    "Multiplies kAir and kPlate of each cell" annotation (Dialog(group = "Differences"));
  parameter Units.Fraction resistanceScatter(min = 0, max = 0.5) = 0
    "Standard deviation of the logarithm of a further, random resistance factor" annotation (Dialog(group = "Differences"));
  parameter Units.Fraction capacityScatter(min = 0, max = 0.5) = 0 "The same for the capacity"
    annotation (Dialog(group = "Differences"));
  parameter Real scatterSeed(unit = "1", min = 0, max = 1e6) = 0 "Each whole number draws other cells"
    annotation (Dialog(group = "Differences"));
  parameter Units.TemperatureDifference dT_start[nCells] = fill(0, nCells) "How far each cell starts above T_start"
    annotation (Dialog(group = "Differences"));
  parameter Units.Fraction dSoc_start[nCells](each min = -1, each max = 1) = fill(0, nCells)
    "How far each cell starts above soc_start" annotation (Dialog(group = "Differences"));

  parameter Units.Resistance Rtab(min = 0) = 0 "Resistance of each cell's tabs and welds" annotation (Dialog(group = "Busbars"));
  parameter Units.Resistance Rrail(min = 0) = 0 "Resistance from each cell to the next in its group, both rails together"
    annotation (Dialog(group = "Busbars"));
  parameter Units.Resistance Rlink(min = 0) = 0 "Resistance in series with each group" annotation (Dialog(group = "Busbars"));

  parameter Boolean plateOnBase = false "The plate touches the cells' bases; else their sides"
    annotation (Evaluate = true, Dialog(group = "Cold plate"));
  parameter Boolean channelsInSeries = false "One stream winds through all channels; else they share the flow evenly"
    annotation (Evaluate = true, Dialog(group = "Cold plate"));
  parameter Units.ThermalConductance kPlate(min = 0) = 1 "Conductance from each cell to the plate"
    annotation (Dialog(group = "Cold plate"));
  parameter Units.ThermalConductance kChannel(min = 1e-9) = 2 "Conductance from plate to coolant at massFlowNominal, for each cell"
    annotation (Dialog(group = "Cold plate"));
  parameter Units.MassFlowRate massFlowNominal(min = 1e-9) = 0.02 "Flow in one channel at which kChannel holds"
    annotation (Dialog(group = "Cold plate"));
  parameter Real flowExponent(unit = "1", min = 0, max = 1) = 0.8 "kChannel follows the flow to this power"
    annotation (Dialog(group = "Cold plate"));
  parameter Units.SpecificHeatCapacity coolantCp(min = 1e-6) = 3400 "Specific heat of the coolant"
    annotation (Dialog(group = "Cold plate"));
  parameter Units.Mass coolantMass(min = 1e-9) = 0.01 "Coolant in the plate, for each cell" annotation (Dialog(group = "Cold plate"));

  Interfaces.RealInput current(unit = "A", start = 0) "Current that is asked for, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, 70}, {-100, 90}})));
  Interfaces.RealInput power(unit = "W", start = 0) "Electrical power on top of the current, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  Interfaces.RealInput V_hold(unit = "V", start = 0) "A terminal voltage to hold in place of current and power; 0 is off"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealInput Q_extra(unit = "W", start = 0) "Heat besides that of the current, shared evenly"
    annotation (Placement(transformation(extent = {{-120, -90}, {-100, -70}})));
  Interfaces.RealInput massFlow(unit = "kg/s", min = 0, start = 0) "Mass flow of the coolant while the pump runs"
    annotation (Placement(transformation(origin = {110, -50}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealInput T_coolant(unit = "K", displayUnit = "degC", start = 298.15) "Temperature of the coolant at the inlet"
    annotation (Placement(transformation(origin = {110, -70}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealOutput T_max(unit = "K", displayUnit = "degC") = max(cell.T_cell) "Temperature of the hottest cell"
    annotation (Placement(transformation(extent = {{100, 80}, {120, 100}})));
  Interfaces.RealOutput T_mean(unit = "K", displayUnit = "degC") = weight*cell.T_cell/sum(weight) "Mean temperature of the cells"
    annotation (Placement(transformation(extent = {{100, 60}, {120, 80}})));
  Interfaces.RealOutput T_min(unit = "K", displayUnit = "degC") = min(cell.T_cell) "Temperature of the coldest cell"
    annotation (Placement(transformation(extent = {{100, 40}, {120, 60}})));
  Interfaces.RealOutput T_outlet(unit = "K", displayUnit = "degC") = plate.T_outlet "Temperature of the coolant at the outlet"
    annotation (Placement(transformation(extent = {{100, 20}, {120, 40}})));
  Interfaces.RealOutput Q_coolant(unit = "W") = strings*plate.Q_flow "Heat that the coolant carries away"
    annotation (Placement(transformation(extent = {{100, -100}, {120, -80}})));
  Interfaces.RealOutput soc(unit = "1") = (weight .* capacities)*cell.soc/(weight*capacities)
    "State of charge of all cells, by capacity"
    annotation (Placement(transformation(origin = {-90, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealOutput voltage(unit = "V") = groups*busbar.voltage - sum(groups)*Rlink*I_terminal "Terminal voltage"
    annotation (Placement(transformation(origin = {-60, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealOutput I_terminal(unit = "A") = control.I "Current that flows, positive on discharge"
    annotation (Placement(transformation(origin = {-30, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealOutput Q_joule(unit = "W") = weight*cell.Q_joule + Q_busbars "Irreversible heat of the cells and busbars"
    annotation (Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealOutput Q_reaction(unit = "W") = weight*(cell.Q_total - cell.Q_joule) "Reversible (reaction) heat"
    annotation (Placement(transformation(origin = {30, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealOutput Q_total(unit = "W") = Q_joule + Q_reaction + Q_extra + Q_heater
    "Irreversible, reversible and extra heat, and the heater's"
    annotation (Placement(transformation(origin = {60, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealOutput T_cell(unit = "K", displayUnit = "degC") = T_mean "The same as T_mean"
    annotation (Placement(transformation(origin = {90, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealOutput Q_busbars(unit = "W") = strings*(groups*busbar.Q_joule) "The part of Q_joule that the busbars make"
    annotation (Placement(transformation(origin = {-90, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealOutput Q_heater(unit = "W") = thermalControl.Q_heater "Power of the heater"
    annotation (Placement(transformation(origin = {-70, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealOutput pump_on(unit = "1") = thermalControl.pump "0 while the thermostat stops the flow, else 1"
    annotation (Placement(transformation(origin = {-50, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealOutput V_cellMax(unit = "V") = max(busbar.voltage) "Highest voltage of a group"
    annotation (Placement(transformation(origin = {-30, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealOutput V_cellMin(unit = "V") = min(busbar.voltage) "Lowest voltage of a group"
    annotation (Placement(transformation(origin = {-10, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
protected
  parameter Real groups[nSeries] "How many equal groups in series each group stands for";
  parameter Real strings "How many equal cells in parallel each cell stands for";
  final parameter Real weight[nCells] = {groups[div(i - 1, nParallel) + 1]*strings for i in 1:nCells};
  final parameter Real draws[nCells, 2] = {Functions.normalPair(scatterSeed, i) for i in 1:nCells};
  final parameter Real resistances[nCells] = {resistanceFactor[i]*exp(resistanceScatter*draws[i, 1]) for i in 1:nCells};
  final parameter Real capacities[nCells] = {capacityFactor[i]*exp(capacityScatter*draws[i, 2]) for i in 1:nCells};
  final parameter Data.CellData cellData(
    capacity = capacity, nOcv = nOcv, ocvGrid = ocvGrid, ocv = ocv, nEntropic = nEntropic, dOCVdTGrid = dOCVdTGrid,
    dOCVdT = dOCVdT, entropicShift = entropicShift, nSoc = nSoc, nTemperature = nTemperature, socGrid = socGrid,
    temperatureGrid = temperatureGrid, Rdischarge = Rdischarge, Rcharge = Rcharge,
    activationEnergy = activationEnergy, nPairs = nPairs, Rpair = Rpair, tauPair = tauPair, nDiffusion = nDiffusion,
    diffusionTime = diffusionTime, use_tafelVoltage = use_tafelVoltage, tafelVoltage = tafelVoltage,
    Rohmic = Rohmic, mapCurrent = mapCurrent, nHysteresis = nHysteresis, hysteresisGrid = hysteresisGrid,
    hysteresis = hysteresis, hysteresisSpan = hysteresisSpan, sohAged = sohAged, dOCVdTAged = dOCVdTAged,
    RdischargeAged = RdischargeAged, RchargeAged = RchargeAged);
  Cells.WithPins.PackedCell cell[nCells](
    each final data = cellData, each final soh = soh, each final hysteresis_start = hysteresis_start,
    each final cellsInSeries = 1, each final cellsInParallel = 1,
    final resistanceFactor = resistances, final capacityFactor = capacities,
    final soc_start = fill(soc_start, nCells) + dSoc_start, final T_start = fill(T_start, nCells) + dT_start,
    each final Cth = Cth + CthHousing, each final Rcond = max(Rcond, 1e-6), each final Rbase = max(Rbase, 1e-6))
    annotation (Placement(transformation(extent = {{-20, -20}, {20, 20}})));
  Electrical.Busbar busbar[nSeries](
    each final nCells = nParallel, each final Rtab = Rtab, each final Rrail = Rrail, each final Rlink = strings*Rlink)
    annotation (Placement(transformation(extent = {{-60, -10}, {-40, 10}})));
  Components.Conductor film[nCells](final G = kAir*coolingFactor)
    annotation (Placement(transformation(extent = {{37, -6}, {49, 6}})));
  Components.Collector outside(final n = nCells, final count = weight)
    annotation (Placement(transformation(extent = {{54, -6}, {66, 6}})));
  Components.Conductor along[nCells - nParallel](each final G = kSeries)
    annotation (Placement(transformation(extent = {{40, 60}, {60, 80}})));
  Components.Conductor across[nSeries, nParallel - 1](each final G = kParallel)
    annotation (Placement(transformation(extent = {{40, 30}, {60, 50}})));
  Sources.PrescribedHeat extra[nCells] annotation (Placement(transformation(extent = {{-10, 30}, {10, 50}})));
  Sources.PrescribedHeat heater[nCells] annotation (Placement(transformation(extent = {{-10, -50}, {10, -30}})));
  Components.ColdPlate plate(
    final nChannels = nParallel, final nAlong = nSeries, final channelsInSeries = channelsInSeries,
    final kContact = {{kPlate*coolingFactor[(s - 1)*nParallel + k] for k in 1:nParallel} for s in 1:nSeries},
    final kChannel = kChannel, final massFlowNominal = massFlowNominal/strings, final flowExponent = flowExponent,
    final coolantCp = coolantCp, final coolantMass = coolantMass, final count = groups, final T_start = T_start)
    annotation (Placement(transformation(extent = {{50, -80}, {70, -60}})));
  Control.CurrentController control(
    final nGroups = nSeries, final count = groups, final cellsInParallel = strings*nParallel, final Rlinks = sum(groups)*Rlink,
    final nChargeLimit = nChargeLimit, final chargeLimitGrid = chargeLimitGrid, final chargeLimit = chargeLimit,
    final nDischargeLimit = nDischargeLimit, final dischargeLimitGrid = dischargeLimitGrid, final dischargeLimit = dischargeLimit,
    final use_V_chargeLimit = use_V_chargeLimit, final V_chargeLimit = V_chargeLimit,
    final use_V_dischargeLimit = use_V_dischargeLimit, final V_dischargeLimit = V_dischargeLimit,
    final responseTime = responseTime)
    annotation (Placement(transformation(extent = {{-80, 40}, {-60, 60}})));
  Control.ThermalController thermalControl(
    final use_heaterPower = use_heaterPower, final heaterPower = heaterPower, final T_heaterOn = T_heaterOn,
    final T_heaterOff = T_heaterOff, final pumpThermostat = pumpThermostat, final T_pumpOn = T_pumpOn, final T_pumpOff = T_pumpOff)
    annotation (Placement(transformation(extent = {{-60, -70}, {-40, -50}})));
equation
  control.T_min = T_min;
  control.T_max = T_max;
  control.voltage = busbar.voltage;
  thermalControl.T_min = T_min;
  thermalControl.T_max = T_max;
  plate.massFlow = pump_on*massFlow/strings;
  extra.Q_flow = fill(Q_extra/sum(weight), nCells);
  heater.Q_flow = fill(Q_heater/sum(weight), nCells);
  connect(current, control.current)
    annotation (Line(points = {{-110, 80}, {-86, 80}, {-86, 58}, {-81, 58}}, color = {0, 0, 127}));
  connect(power, control.power)
    annotation (Line(points = {{-110, 40}, {-94, 40}, {-94, 54}, {-81, 54}}, color = {0, 0, 127}));
  connect(V_hold, control.V_hold)
    annotation (Line(points = {{-110, 0}, {-90, 0}, {-90, 50}, {-81, 50}}, color = {0, 0, 127}));
  connect(T_coolant, plate.T_inlet)
    annotation (Line(points = {{110, -70}, {71, -70}}, color = {0, 0, 127}));
  for s in 1:nSeries loop
    busbar[s].current = I_terminal/strings;
    control.Vrest[s] = sum(cell[i].Vsource/cell[i].Rdischarge for i in (s - 1)*nParallel + 1:s*nParallel)
      /sum(1/cell[i].Rdischarge for i in (s - 1)*nParallel + 1:s*nParallel);
    control.Rdischarge[s] = Functions.ladderResistance(
      {cell[(s - 1)*nParallel + k].Rdischarge + Rtab for k in 1:nParallel}, Rrail)/strings;
    control.Rcharge[s] = Functions.ladderResistance(
      {cell[(s - 1)*nParallel + k].Rcharge + Rtab for k in 1:nParallel}, Rrail)/strings;
    for k in 1:nParallel loop
      connect(busbar[s].p[k], cell[(s - 1)*nParallel + k].p)
        annotation (Line(points = {{-40, 6}, {-30, 6}, {-30, 12}, {-20, 12}}, color = {0, 0, 255}));
      connect(busbar[s].n[k], cell[(s - 1)*nParallel + k].n)
        annotation (Line(points = {{-40, -6}, {-30, -6}, {-30, -12}, {-20, -12}}, color = {0, 0, 255}));
      connect(busbar[s].port[k], cell[(s - 1)*nParallel + k].inside)
        annotation (Line(points = {{-50, 10}, {-50, 26}, {20, 26}, {20, 12}}, color = {191, 0, 0}));
      if plateOnBase then
        connect(cell[(s - 1)*nParallel + k].base, plate.wall[s, k])
          annotation (Line(points = {{20, -14}, {24, -14}, {24, -70}, {50, -70}}, color = {191, 0, 0}));
      else
        connect(cell[(s - 1)*nParallel + k].surface, plate.wall[s, k])
          annotation (Line(points = {{20, 0}, {34, 0}, {34, -70}, {50, -70}}, color = {191, 0, 0}));
      end if;
    end for;
    for k in 1:nParallel - 1 loop
      connect(cell[(s - 1)*nParallel + k].inside, across[s, k].a)
        annotation (Line(points = {{20, 12}, {30, 12}, {30, 40}, {40, 40}}, color = {191, 0, 0}));
      connect(across[s, k].b, cell[(s - 1)*nParallel + k + 1].inside)
        annotation (Line(points = {{60, 40}, {66, 40}, {66, 20}, {30, 20}, {30, 12}, {20, 12}}, color = {191, 0, 0}));
    end for;
  end for;
  for i in 1:nCells loop
    connect(extra[i].port, cell[i].inside)
      annotation (Line(points = {{10, 40}, {20, 40}, {20, 12}}, color = {191, 0, 0}));
    connect(heater[i].port, cell[i].surface)
      annotation (Line(points = {{10, -40}, {30, -40}, {30, 0}, {20, 0}}, color = {191, 0, 0}));
    connect(cell[i].surface, film[i].a)
      annotation (Line(points = {{20, 0}, {37, 0}}, color = {191, 0, 0}));
    connect(film[i].b, outside.a[i])
      annotation (Line(points = {{49, 0}, {54, 0}}, color = {191, 0, 0}));
  end for;
  for i in 1:nCells - nParallel loop
    connect(cell[i].inside, along[i].a)
      annotation (Line(points = {{20, 12}, {30, 12}, {30, 70}, {40, 70}}, color = {191, 0, 0}));
    connect(along[i].b, cell[i + nParallel].inside)
      annotation (Line(points = {{60, 70}, {66, 70}, {66, 20}, {30, 20}, {30, 12}, {20, 12}}, color = {191, 0, 0}));
  end for;
  annotation (
    Documentation(info = "<html>
<p>The base of <a href=\"modelica://BatteryThermal.FMUs.CellPack\">CellPack</a> and of
<a href=\"modelica://BatteryThermal.FMUs.ReducedPack\">ReducedPack</a>. A model that extends it sets
<code>groups</code> and <code>strings</code>, and connects <code>outside.b</code> to the air.</p>
<h4>Assumptions</h4>
<p>The cells stand in a grid, with the groups in a row. A channel runs past cell k of every group, from group 1 on.
Each cell has its own charge, circuit and temperature. The busbars' heat goes to the inside of the cells, and the
heater's to their surfaces. Groups in series are not balanced. The defaults are illustrative.</p>
</html>"));
end CellGrid;

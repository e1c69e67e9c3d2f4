within BatteryThermal.Electrical;
model EquivalentCircuit "The Thevenin circuit of equal cells in series and parallel"
  parameter Data.CellData data "The type of cell";
  extends Interfaces.CellState;
  extends Interfaces.TwoPin;
  parameter Real resistanceFactor(unit = "1", min = 0) = 1 "Multiplies all resistances of the data";
  parameter Real capacityFactor(unit = "1", min = 0) = 1 "Multiplies the capacity of the data";
  Interfaces.RealInput T(unit = "K", displayUnit = "degC") "Temperature of the cells"
    annotation (Placement(transformation(origin = {110, -70}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealOutput current(unit = "A") = -i "Current, positive on discharge"
    annotation (Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput ocv(unit = "V") = cellsInSeries*Vopen "Open-circuit voltage, midway between its branches"
    annotation (Placement(transformation(extent = {{100, 10}, {120, 30}})));
  Interfaces.RealOutput dOCVdT(unit = "V/K") = cellsInSeries*slope "Its slope over temperature"
    annotation (Placement(transformation(extent = {{100, -30}, {120, -10}})));
  Interfaces.RealOutput Vsource(unit = "V") = cellsInSeries*E "Voltage behind the series resistance"
    annotation (Placement(transformation(origin = {-110, 40}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealOutput Rdischarge(unit = "Ohm") = cellsInSeries/cellsInParallel*Rd "Series resistance on discharge"
    annotation (Placement(transformation(origin = {-110, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealOutput Rcharge(unit = "Ohm") = cellsInSeries/cellsInParallel*Rc "Series resistance on charge"
    annotation (Placement(transformation(origin = {-110, -40}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Units.Fraction soc(start = soc_start, fixed = true) "State of charge";
  Units.Voltage Vpair[data.nPairs](each start = 0, each fixed = true) "Voltage over each RC pair of one cell";
  Units.Fraction depletion[data.nDiffusion](each start = 0, each fixed = true)
    "How far the surface of the electrodes' particles is ahead of their mean charge";
  Units.Fraction branch[min(data.nHysteresis, 1)](each start = hysteresis_start, each fixed = true)
    "1 on the charge branch of the OCV, -1 on the discharge branch";
protected
  constant Units.Temperature T_reference = 298.15 "Where the OCV curve and diffusionTime hold";
  final parameter Units.Charge capacity = capacityFactor*soh*data.capacity "Capacity at this age";
  final parameter Real age = Functions.age(soh, data.sohAged) "0 when new, 1 where the aged tables hold";
  final parameter Units.EntropicCoefficient entropic[data.nEntropic] =
    Functions.agedEntropic(data.dOCVdT, data.dOCVdTAged, age);
  final parameter Units.Resistance dischargeMap[data.nSoc, data.nTemperature] =
    Functions.agedMap(data.Rdischarge, data.RdischargeAged, age);
  final parameter Units.Resistance chargeMap[data.nSoc, data.nTemperature] =
    Functions.agedMap(data.Rcharge, data.RchargeAged, age);
  Units.Current I "Current of one cell, positive on discharge";
  Units.EntropicCoefficient slope "dOCV/dT of one cell";
  Units.Voltage Vopen "Open-circuit voltage of one cell";
  Units.Voltage Vhysteresis "How far its rest voltage is above that";
  Units.Voltage E "Voltage behind its series resistance";
  Units.Fraction socSurface "State of charge at which the resistance maps are read";
  Units.Resistance Rd "Series resistance of one cell on discharge";
  Units.Resistance Rc "Series resistance of one cell on charge";
  Units.Resistance R "Series resistance in the present direction";
equation
  I = current/cellsInParallel;
  der(soc) = -I/capacity;
  socSurface = soc - sum(depletion);

  slope = Functions.interpolate(data.dOCVdTGrid, entropic, soc);
  Vopen = Functions.interpolate(data.ocvGrid, data.ocv, soc) + (if data.entropicShift then (T - T_reference)*slope else 0);
  if data.nHysteresis > 0 then
    Vhysteresis = branch[1]*Functions.interpolate(data.hysteresisGrid, data.hysteresis, soc);
    data.hysteresisSpan*capacity*der(branch[1]) = -I - abs(I)*branch[1];
  else
    Vhysteresis = 0;
  end if;
  E = Vopen + Vhysteresis - sum(Vpair);

  Rd = resistanceFactor*Functions.resistance(data.socGrid, data.temperatureGrid, dischargeMap, data.activationEnergy, socSurface, T);
  Rc = resistanceFactor*Functions.resistance(data.socGrid, data.temperatureGrid, chargeMap, data.activationEnergy, socSurface, T);
  R = noEvent(if I >= 0 then Rd else Rc);
  if data.use_tafelVoltage then
    v = cellsInSeries*(E - Functions.overpotential(R, resistanceFactor*data.Rohmic, data.tafelVoltage, data.mapCurrent, I));
  else
    v = cellsInSeries*(E - R*I);
  end if;

  // A measured voltage leaves these lags unused, so they rest, and cost the solver no steps.
  for k in 1:data.nPairs loop
    data.tauPair[k]*der(Vpair[k]) = if measuredVoltage then 0 else I*resistanceFactor*Functions.resistance(
      data.socGrid, data.temperatureGrid, data.Rpair[k, :, :], data.activationEnergy, socSurface, T) - Vpair[k];
  end for;
  for k in 1:data.nDiffusion loop
    der(depletion[k]) = if measuredVoltage then 0 else I/capacity
      - depletion[k]/data.diffusionTime[k]*exp(data.activationEnergy/8.314462618*(1/T_reference - 1/T));
  end for;

  assert(min(dischargeMap) > 0 and min(chargeMap) > 0,
    "soh lies so far beyond sohAged that a resistance falls to zero. Check soh and the aged maps.");
  assert(data.use_tafelVoltage or data.tafelVoltage <= 0,
    "tafelVoltage has no effect, because the model was built with use_tafelVoltage = false.");
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{0, 90}, {0, -40}}, color = {0, 0, 255}),
      Rectangle(extent = {{-12, 40}, {12, 80}}, lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{0, 28}, {40, 28}, {40, 6}, {28, 6}, {52, 6}}, color = {0, 0, 255}),
      Line(points = {{0, -28}, {40, -28}, {40, -6}, {28, -6}, {52, -6}}, color = {0, 0, 255}),
      Rectangle(extent = {{-12, -20}, {12, 20}}, lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-40, -40}, {40, -40}}, color = {0, 0, 255}, thickness = 0.5),
      Line(points = {{-20, -56}, {20, -56}, {0, -56}, {0, -90}}, color = {0, 0, 255})}),
    Documentation(info = "<html>
<h4>Equations</h4>
<p>For one cell, with the current I positive on discharge:</p>
<pre>V = OCV + hysteresis branch - R I - sum(Vpair)
soh capacity dsoc/dt = -I
tauPair dVpair/dt = Rpair I - Vpair
hysteresisSpan soh capacity dbranch/dt = -I - |I| branch</pre>
<p>With <code>use_tafelVoltage</code>, <a href=\"modelica://BatteryThermal.Functions.overpotential\">overpotential</a>
takes the place of R I.</p>
<h4>Assumptions</h4>
<p>All cells carry the same load at one temperature. Tables are interpolated linearly between new and aged by
state of health. The state of charge is not limited, so that a trial of a fit is never aborted; tables are
flat beyond their ends. The OCV does not depend on temperature, unless <code>entropicShift</code> is set.</p>
<p>Resistance climbs steeply as a cell empties, and does so sooner under a long, heavy load or in the cold,
because the surface of the electrodes' particles empties first. <code>diffusionTime</code> stands for that.
It is empirical. It adds no state unless it is given, and nor does <code>hysteresis</code>.</p>
</html>"));
end EquivalentCircuit;

within BatteryThermal.Sources;
model CellHeat "Joule and reaction heat of cells in series and parallel"
  extends Interfaces.CellParameters;
  Interfaces.RealInput current(unit = "A", start = 0) "Current, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, 70}, {-100, 90}})));
  Interfaces.RealInput power(unit = "W", start = 0) "Electrical power on top of the current, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  Interfaces.RealInput V_hold(unit = "V", start = 0) "A terminal voltage to hold in place of current and power; 0 is off"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealInput V_measured(unit = "V", start = 0) "Terminal voltage from a log, used if measuredVoltage is true"
    annotation (Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  Interfaces.RealInput Q_extra(unit = "W", start = 0) "Heat besides that of the current"
    annotation (Placement(transformation(extent = {{-120, -90}, {-100, -70}})));
  Interfaces.HeatPort port annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.Fraction soc(start = soc_start, fixed = true) "State of charge";
  Units.Voltage voltage "Terminal voltage";
  Units.Current I_terminal "Current that flows, positive on discharge";
  Units.HeatFlowRate Q_joule "Joule heat";
  Units.HeatFlowRate Q_reaction "Reaction heat";
  Units.HeatFlowRate Q_total "Joule, reaction and extra heat";
  Units.Temperature T_cell "Temperature at which the heat is worked out";
protected
  final parameter Real cells = cellsInSeries*cellsInParallel;
  final parameter Real age = (1 - soh)/(1 - sohAged) "0 when new, 1 where the aged maps hold";
  final parameter Real entropic[nEntropic] = dOCVdT + age*(dOCVdTAged - dOCVdT);
  final parameter Real discharging[nSoc, nTemperature] = Rdischarge + age*(RdischargeAged - Rdischarge);
  final parameter Real charging[nSoc, nTemperature] = Rcharge + age*(RchargeAged - Rcharge);
  Units.Voltage Vpair[nPairs](each start = 0, each fixed = true) "Voltage over each RC pair";
  Real depletion[nDiffusion](each unit = "1", each start = 0, each fixed = true)
    "How far the surface of the electrodes' particles is ahead of their mean charge";
  Real socSurface(unit = "1") "The state of charge at which the resistance maps are read";
  Units.EntropicCoefficient slope "dOCV/dT at the present state of charge";
  Units.Voltage Vopen "Open-circuit voltage of one cell";
  Units.Voltage E "Voltage behind the series resistance";
  Units.Voltage V "Terminal voltage of one cell";
  Units.Current I "Current of one cell";
  Units.Resistance R "Series resistance in the present direction";
  Units.Voltage Vloaded "What V would be under the current alone";
  Real headroom(unit = "V2") "Negative where no voltage gives the power";
  Boolean measured = measuredVoltage "Not a parameter, so that no compiler fixes the choice in the FMU";
  Boolean shifted = entropicShift "Likewise";
equation
  T_cell = port.T;
  slope = Functions.interpolate(dOCVdTGrid, entropic, soc);
  Vopen = Functions.interpolate(ocvGrid, ocv, soc) + (if shifted then (T_cell - 298.15)*slope else 0);
  E = Vopen - sum(Vpair);
  socSurface = soc - sum(depletion);
  R = noEvent(if (if V_hold > 0 then E - V_hold/cellsInSeries else current*E + power/cellsInSeries) >= 0
    then Functions.resistance(socGrid, temperatureGrid, discharging, activationEnergy, socSurface, T_cell)
    else Functions.resistance(socGrid, temperatureGrid, charging, activationEnergy, socSurface, T_cell));
  Vloaded = E - R*current/cellsInParallel;
  headroom = Vloaded^2 - 4*R*power/cells;
  V = noEvent(if measured then V_measured/cellsInSeries
    elseif V_hold > 0 then V_hold/cellsInSeries
    elseif abs(power) > 0 then (Vloaded + sqrt(max(headroom, 1e-12)))/2
    else Vloaded);
  I = noEvent(if V_hold > 0 and not measured then (E - V)/R
    else current/cellsInParallel + (if abs(power) > 0 then power/cells/V else 0));
  assert(noEvent(measured or V_hold > 0 or headroom >= 0),
    "The battery cannot deliver this power: its voltage collapses. Lower the power, or stop at a voltage limit.");
  assert(min(discharging) > 0 and min(charging) > 0,
    "soh lies so far beyond sohAged that a resistance falls to zero. Check soh and the aged maps.");
  // A measured voltage leaves the circuit unused, so it rests, and costs the solver no steps.
  for k in 1:nPairs loop
    tauPair[k]*der(Vpair[k]) = if measured then 0 else
      I*Functions.resistance(socGrid, temperatureGrid, Rpair[k, :, :], activationEnergy, socSurface, T_cell) - Vpair[k];
  end for;
  for k in 1:nDiffusion loop
    der(depletion[k]) = if measured then 0 else I/(soh*capacity)
      - depletion[k]/diffusionTime[k]*exp(activationEnergy/8.314462618*(1/298.15 - 1/T_cell));
  end for;
  der(soc) = -I/(soh*capacity);
  voltage = cellsInSeries*V;
  I_terminal = cellsInParallel*I;
  Q_joule = cells*I*(Vopen - V);
  Q_reaction = -cells*I*T_cell*slope;
  Q_total = Q_joule + Q_reaction + Q_extra;
  port.Q_flow = -Q_total;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -90}, {90, 90}}, fillColor = {255, 240, 220}, fillPattern = FillPattern.Solid, radius = 20),
      Line(points = {{-50, 15}, {30, 15}}, color = {0, 0, 0}, thickness = 0.5),
      Line(points = {{-30, -15}, {10, -15}}, color = {0, 0, 0}, thickness = 0.5),
      Polygon(points = {{45, 30}, {90, 0}, {45, -30}}, fillColor = {191, 0, 0}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<h4>Equations</h4>
<pre>Q = I (OCV - V) - I T dOCV/dT
V = OCV - R I - sum(Vpair), or V_measured</pre>
<h4>Assumptions</h4>
<p>All cells carry the same load at one temperature. Maps are interpolated linearly between new and aged by
state of health. The state of charge is not limited, so that a trial of a fit is never aborted; tables are
flat beyond their ends. As in the paper, the OCV does not depend on temperature, unless
<code>entropicShift</code> is set.</p>
<p>Resistance climbs steeply as a cell empties, and does so sooner under a long, heavy load or in the cold,
because the surface of the electrodes' particles empties first. <code>diffusionTime</code> stands for that.
It is empirical, and adds no state unless it is given.</p>
<h4>References</h4>
<p>Liu, Ouyang, Lu, Li and Han, J. Therm. Anal. Calorim., 2014.</p>
</html>"));
end CellHeat;

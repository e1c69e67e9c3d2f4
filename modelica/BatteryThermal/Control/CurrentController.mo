within BatteryThermal.Control;
block CurrentController "Turns a current, a power or a voltage into the current of a pack, within its limits"
  extends Interfaces.CurrentLimits;
  parameter Integer nGroups(min = 1) = 1 "Groups in series";
  parameter Real count[nGroups] = ones(nGroups) "How many equal groups each stands for";
  parameter Real cellsInParallel = 1 "Cells in each group";
  parameter Units.Resistance Rlinks(min = 0) = 0 "Resistance between the groups, in all";
  Interfaces.RealInput current(unit = "A") "Current that is asked for, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, 70}, {-100, 90}})));
  Interfaces.RealInput power(unit = "W") "Power on top of the current" annotation (Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  Interfaces.RealInput V_hold(unit = "V") "A voltage to hold in place of current and power; 0 is off"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealInput T_min(unit = "K") "Temperature of the coldest cell" annotation (Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  Interfaces.RealInput T_max(unit = "K") "Temperature of the hottest cell" annotation (Placement(transformation(extent = {{-120, -90}, {-100, -70}})));
  Interfaces.RealInput voltage[nGroups](each unit = "V") "Voltage of each group"
    annotation (Placement(transformation(origin = {-60, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealInput Vrest[nGroups](each unit = "V") "Its voltage without a current, read at the start"
    annotation (Placement(transformation(origin = {0, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealInput Rdischarge[nGroups](each unit = "Ohm") "Its series resistance on discharge"
    annotation (Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealInput Rcharge[nGroups](each unit = "Ohm") "Its series resistance on charge"
    annotation (Placement(transformation(origin = {60, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealOutput I(unit = "A") "Current that flows" annotation (Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  constant Units.Current unlimited = 1e9;
  final parameter Boolean limitsCharge = nChargeLimit > 0 or use_V_chargeLimit annotation (Evaluate = true);
  final parameter Boolean limitsDischarge = nDischargeLimit > 0 or use_V_dischargeLimit annotation (Evaluate = true);
  Reading source(final responseTime = responseTime, final scale = 1000*sum(count)) "The pack's voltage behind its resistance"
    annotation (Placement(transformation(extent = {{-50, 50}, {-30, 70}})));
  Reading resistance[2](each final responseTime = responseTime, each final scale = sum(count)) "On discharge and on charge"
    annotation (Placement(transformation(extent = {{-50, 10}, {-30, 30}})));
  Reading mostCharge[if limitsCharge then 1 else 0](each final responseTime = responseTime, each final scale = 1000*cellsInParallel)
    annotation (Placement(transformation(extent = {{-50, -30}, {-30, -10}})));
  Reading mostDischarge[if limitsDischarge then 1 else 0](each final responseTime = responseTime, each final scale = 1000*cellsInParallel)
    annotation (Placement(transformation(extent = {{-50, -70}, {-30, -50}})));
  Units.Voltage Vsource[nGroups] "Each group's voltage behind its series resistance";
  Units.Resistance R "The pack's resistance in the direction that is asked for";
  Units.Voltage Vloaded "Its voltage under the current alone";
  Real discriminant(unit = "V2") "Negative where no voltage gives the power";
  Units.Current demand "The current without limits";
equation
  Vsource = voltage + Rdischarge*max(I, 0) + Rcharge*min(I, 0);
  source.u = count*Vsource;
  source.u_start = count*Vrest;
  resistance.u_start = resistance.u;
  resistance[1].u = count*Rdischarge + Rlinks;
  resistance[2].u = count*Rcharge + Rlinks;

  R = noEvent(if (if V_hold > 0 then source.y - V_hold else current*source.y + power) >= 0 then resistance[1].y else resistance[2].y);
  Vloaded = source.y - R*current;
  discriminant = Vloaded^2 - 4*R*power;
  demand = noEvent(if V_hold > 0 then (source.y - V_hold)/R
    elseif abs(power) > 0 then current + 2*power/(Vloaded + sqrt(max(discriminant, 1e-12)))
    else current);
  I = min(max(demand, if limitsCharge then -max(sum(mostCharge.y), 0) else -unlimited),
    if limitsDischarge then max(sum(mostDischarge.y), 0) else unlimited);

  if limitsCharge then
    mostCharge[1].u = Functions.allowedCurrent(
      chargeLimitGrid, cellsInParallel*chargeLimit, T_min, T_max, use_V_chargeLimit, V_chargeLimit, Vsource, Rcharge);
    mostCharge[1].u_start = Functions.allowedCurrent(
      chargeLimitGrid, cellsInParallel*chargeLimit, T_min, T_max, use_V_chargeLimit, V_chargeLimit, Vrest, Rcharge);
  end if;
  if limitsDischarge then
    mostDischarge[1].u = Functions.allowedCurrent(
      dischargeLimitGrid, cellsInParallel*dischargeLimit, T_min, T_max, use_V_dischargeLimit, V_dischargeLimit, Vsource, -Rdischarge);
    mostDischarge[1].u_start = Functions.allowedCurrent(
      dischargeLimitGrid, cellsInParallel*dischargeLimit, T_min, T_max, use_V_dischargeLimit, V_dischargeLimit, Vrest, -Rdischarge);
  end if;

  assert(noEvent(V_hold > 0 or discriminant >= 0 or I < demand),
    "The battery cannot deliver this power: its voltage collapses. Lower the power, or set V_dischargeLimit.");
  assert(use_V_chargeLimit or V_chargeLimit <= 0,
    "V_chargeLimit has no effect, because the model was built with use_V_chargeLimit = false.");
  assert(use_V_dischargeLimit or V_dischargeLimit <= 0,
    "V_dischargeLimit has no effect, because the model was built with use_V_dischargeLimit = false.");
  assert(V_chargeLimit <= 0 or V_dischargeLimit < V_chargeLimit, "V_dischargeLimit must be below V_chargeLimit.");
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-80, -50}, {-40, -50}, {40, 50}, {80, 50}}, color = {0, 0, 127}, thickness = 0.5)}),
    Documentation(info = "<html>
<h4>Equations</h4>
<p>The controller keeps a Thevenin equivalent of the pack, and solves it for the current that gives the power or the
voltage. It then cuts that current to the least of:</p>
<ul>
<li>the limit's table at the coldest cell, and at the hottest, times the cells in parallel;</li>
<li>the current at which the first group reaches its voltage limit.</li>
</ul>
<h4>Assumptions</h4>
<p>The equivalent and the limits follow the cells with the lag <code>responseTime</code>. A current within the limits
flows exactly and at once. A power or a voltage is missed by what the source voltage drifts in that time. The lag
is also what keeps each cell from depending on all the others, so a large pack's Jacobian stays sparse.</p>
</html>"));
end CurrentController;

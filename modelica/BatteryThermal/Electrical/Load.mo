within BatteryThermal.Electrical;
model Load "Draws a current or a power from a battery, or holds its voltage"
  extends Interfaces.TwoPin;
  parameter Boolean measuredVoltage = false "Take the terminal voltage from V_measured";
  parameter Boolean linearSource = true "The battery's resistance does not depend on the current"
    annotation (Evaluate = true);
  Interfaces.RealInput current(unit = "A") "Current, positive on discharge" annotation (Placement(transformation(extent = {{-120, 50}, {-100, 70}})));
  Interfaces.RealInput power(unit = "W") "Power on top of the current" annotation (Placement(transformation(extent = {{-120, 10}, {-100, 30}})));
  Interfaces.RealInput V_hold(unit = "V") "A voltage to hold in place of current and power; 0 is off"
    annotation (Placement(transformation(extent = {{-120, -30}, {-100, -10}})));
  Interfaces.RealInput V_measured(unit = "V") "Terminal voltage from a log" annotation (Placement(transformation(extent = {{-120, -70}, {-100, -50}})));
  Interfaces.RealInput Vsource(unit = "V") "The battery's voltage behind its series resistance"
    annotation (Placement(transformation(origin = {110, 40}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealInput Rdischarge(unit = "Ohm") "Its series resistance on discharge"
    annotation (Placement(transformation(origin = {110, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealInput Rcharge(unit = "Ohm") "Its series resistance on charge"
    annotation (Placement(transformation(origin = {110, -40}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealOutput voltage(unit = "V") "Terminal voltage: measured, held or simulated"
    annotation (Placement(transformation(extent = {{100, -90}, {120, -70}})));
protected
  Units.Resistance R "Series resistance in the direction that is asked for";
  Units.Voltage Vloaded "The voltage under the current alone";
  Real discriminant(unit = "V2") "Negative where no voltage gives the power";
equation
  voltage = noEvent(if measuredVoltage then V_measured elseif V_hold > 0 then V_hold else v);
  R = noEvent(if (if V_hold > 0 then Vsource - V_hold else current*Vsource + power) >= 0 then Rdischarge else Rcharge);
  Vloaded = Vsource - R*current;
  discriminant = Vloaded^2 - 4*R*power;
  if linearSource then
    i = noEvent(if V_hold > 0 and not measuredVoltage then (Vsource - V_hold)/R
      elseif abs(power) > 0 then current
        + power/(if measuredVoltage then V_measured else (Vloaded + sqrt(max(discriminant, 1e-12)))/2)
      else current);
    assert(noEvent(measuredVoltage or V_hold > 0 or discriminant >= 0),
      "The battery cannot deliver this power: its voltage collapses. Lower the power, or stop at a voltage limit.");
  else
    0 = noEvent(if V_hold > 0 and not measuredVoltage then (V_hold - v)/R
      elseif abs(power) > 0 then ((i - current)*voltage - power)/Vsource
      else i - current);
  end if;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{0, 90}, {0, -90}}, color = {0, 0, 255}),
      Rectangle(extent = {{-20, -50}, {20, 50}}, lineColor = {0, 0, 255}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-50, -50}, {50, 50}, {25, 45}}, color = {0, 0, 255})}),
    Documentation(info = "<html>
<h4>Equations</h4>
<pre>v = V_hold                     if V_hold is above zero
i = current + power/voltage    otherwise</pre>
<p>The load is told the battery's Thevenin equivalent, v = Vsource - R i, so that it can solve these in closed form.
That is several times faster than an iteration, and it shows when no voltage gives the power. A battery whose
resistance depends on the current needs the iteration.</p>
</html>"));
end Load;

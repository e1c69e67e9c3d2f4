within BatteryThermal.Components;
model FanConductor "A conductance that a fan changes"
  extends Interfaces.TwoPort;
  parameter Units.ThermalConductance G(min = 0) "Conductance with the fan off";
  parameter Units.ThermalConductance GFan(min = 0) "Conductance with the fan on";
  Interfaces.RealInput fan(unit = "1") "0 is off, 1 is on"
    annotation (Placement(transformation(origin = {0, 60}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
equation
  Q_flow = ((1 - fan)*G + fan*GFan)*dT;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -50}, {90, 50}}, fillColor = {200, 225, 245}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -40}, {60, 40}}, textString = "G")}),
    Documentation(info = "<html>
<p>Between off and on, the conductance is interpolated linearly.</p>
</html>"));
end FanConductor;

within BatteryThermal.FMUs;
block Vehicle "The battery power that it takes to follow a speed trace"
  parameter Units.Mass vehicleMass(min = 1e-6) = 1600 "Mass, with what rotates";
  parameter Units.Area dragArea(min = 0) = 0.65 "Drag coefficient times frontal area";
  parameter Units.Fraction rollingResistance(min = 0) = 0.009 "Rolling force over weight";
  parameter Units.Density airDensity(min = 0) = 1.2 "Density of the air";
  parameter Units.Fraction efficiency(min = 1e-3, max = 1) = 0.88 "From the battery to the wheels";
  parameter Units.Fraction recovery(min = 0, max = 1) = 0.6 "Share of the braking power that reaches the battery";
  parameter Units.Power auxiliaries = 400 "Power for all but driving";
  parameter Units.Time response(min = 1e-3) = 0.5 "Time constant with which the driver follows the trace";
  Interfaces.RealInput speed(unit = "m/s", start = 0) "The speed asked for"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealOutput power(unit = "W") "Battery power, positive on discharge"
    annotation (Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput velocity(unit = "m/s") = v "The speed driven"
    annotation (Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant Real gravity(unit = "m/s2") = 9.81;
  Units.Velocity v(start = 0, fixed = true);
  Real a(unit = "m/s2", start = 0, fixed = true);
  Units.Power atWheels;
equation
  der(v) = a;
  response^2*der(a) + 2*response*a + v = speed;
  atWheels = (vehicleMass*(a + gravity*rollingResistance) + airDensity*dragArea*v^2/2)*v;
  power = auxiliaries + max(atWheels, 0)/efficiency + min(atWheels, 0)*recovery;
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Icon(graphics = {
      Polygon(points = {{-90, -30}, {-90, 10}, {-50, 10}, {-25, 50}, {45, 50}, {90, 10}, {90, -30}}, fillColor = {170, 213, 255}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{-65, -50}, {-25, -10}}, fillColor = {60, 60, 60}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{25, -50}, {65, -10}}, fillColor = {60, 60, 60}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>Level road, starting from rest. The driver is a critically damped lag, so a trace that comes in steps gives
a finite acceleration. The defaults are illustrative.</p>
</html>"));
end Vehicle;

within BatteryThermal.Components;
model StillAir "Natural convection and radiation from a surface"
  extends Interfaces.TwoPort;
  parameter Units.Area area(min = 0) "Surface that is open to the air";
  parameter Units.HeatTransferCoefficient hNatural(min = 0) "Coefficient of natural convection at a difference of 1 K";
  parameter Units.Fraction emissivity(min = 0, max = 1) "Emissivity of the surface";
  parameter Boolean enabled = true "If false, it passes no heat" annotation (Evaluate = true);
equation
  if enabled then
    Q_flow = area*Functions.stillAirCoefficient(hNatural, emissivity, a.T, b.T)*dT;
  else
    Q_flow = 0;
  end if;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -80}, {-50, 80}}, fillColor = {192, 192, 192}, fillPattern = FillPattern.Solid),
      Line(points = {{-30, -70}, {-15, -35}, {-35, 0}, {-15, 35}, {-30, 70}}, color = {0, 127, 255}, thickness = 0.5),
      Line(points = {{10, 30}, {80, 30}, {60, 40}}, color = {191, 0, 0}, thickness = 0.5),
      Line(points = {{10, -30}, {80, -30}, {60, -20}}, color = {191, 0, 0}, thickness = 0.5)}),
    Documentation(info = "<html>
<p>The surface is at <code>a</code>. The equation is in <a href=\"modelica://BatteryThermal.Functions.stillAirCoefficient\">Functions.stillAirCoefficient</a>.</p>
</html>"));
end StillAir;

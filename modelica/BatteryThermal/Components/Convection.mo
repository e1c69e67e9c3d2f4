within BatteryThermal.Components;
model Convection "Newton cooling of a surface by the air around it"
  extends Interfaces.TwoPort;
  parameter Units.HeatTransferCoefficient h(min = 0) "Heat given off per unit of area and kelvin";
  parameter Units.Area area(min = 0) "Surface that the air touches";
equation
  Q_flow = h*area*dT;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -80}, {-50, 80}}, fillColor = {192, 192, 192}, fillPattern = FillPattern.Solid),
      Line(points = {{-15, -70}, {-15, 70}, {-25, 45}}, color = {0, 127, 255}, thickness = 0.5),
      Line(points = {{25, -70}, {25, 70}, {15, 45}}, color = {0, 127, 255}, thickness = 0.5),
      Line(points = {{65, -70}, {65, 70}, {55, 45}}, color = {0, 127, 255}, thickness = 0.5)}),
    Documentation(info = "<html>
<pre>Q = h A dT</pre>
</html>"));
end Convection;

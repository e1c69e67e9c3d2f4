within BatteryThermal.Components;
model Conductor "Heat flow in proportion to a temperature difference"
  extends Interfaces.TwoPort;
  parameter Units.ThermalConductance G(min = 0) "Conductance";
equation
  Q_flow = G*dT;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -50}, {90, 50}}, fillColor = {192, 192, 192}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -40}, {60, 40}}, textString = "G")}),
    Documentation(info = "<html>
<pre>Q = G dT</pre>
</html>"));
end Conductor;

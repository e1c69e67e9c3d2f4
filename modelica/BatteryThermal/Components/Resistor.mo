within BatteryThermal.Components;
model Resistor "A temperature difference in proportion to a heat flow"
  extends Interfaces.TwoPort;
  parameter Units.ThermalResistance R(min = 0) "Resistance";
equation
  dT = R*Q_flow;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -50}, {90, 50}}, fillColor = {192, 192, 192}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -40}, {60, 40}}, textString = "R")}),
    Documentation(info = "<html>
<pre>dT = R Q</pre>
</html>"));
end Resistor;

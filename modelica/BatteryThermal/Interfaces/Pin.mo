within BatteryThermal.Interfaces;
connector Pin "An electrical terminal"
  Units.Voltage v "Potential";
  flow Units.Current i "Current into the component";
  annotation (
    Diagram(graphics = {Rectangle(extent = {{-50, -50}, {50, 50}}, fillColor = {0, 0, 255}, fillPattern = FillPattern.Solid)}),
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {0, 0, 255}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>It connects to the pins of the Modelica Standard Library.</p>
</html>"));
end Pin;

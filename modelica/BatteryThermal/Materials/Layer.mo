within BatteryThermal.Materials;
record Layer "All of one material in a stack"
  Units.Length thickness "Total thickness";
  Units.ThermalConductivity conductivity "Thermal conductivity";
  Units.Density density "Density";
  Units.SpecificHeatCapacity cp "Specific heat";
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -30}, {90, 30}}, fillColor = {192, 192, 192}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<a href=\"modelica://BatteryThermal.Examples.CoreInShell\">Examples.CoreInShell</a> builds a core from such
records.
</html>"));
end Layer;

within BatteryThermal.Icons;
partial function Function "Icon of a function"
  annotation (
    Icon(graphics = {
      Ellipse(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 230, 200}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -70}, {60, 70}}, textString = "f")}),
    Documentation(info = "<html>
<p>A circled f.</p>
</html>"));
end Function;

within BatteryThermal.Icons;
partial model Cell "Icon of a cell"
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-60, -90}, {60, 70}}, fillColor = {170, 213, 255}, fillPattern = FillPattern.Solid, radius = 10),
      Rectangle(extent = {{-20, 70}, {20, 90}}, fillColor = {192, 192, 192}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>An upright cell.</p>
</html>"));
end Cell;

within BatteryThermal.Icons;
partial model Pack "Icon of a pack"
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -70}, {90, 70}}, fillColor = {235, 235, 235}, fillPattern = FillPattern.Solid, radius = 10),
      Rectangle(extent = {{-70, -50}, {-30, 50}}, fillColor = {170, 213, 255}, fillPattern = FillPattern.Solid),
      Rectangle(extent = {{-20, -50}, {20, 50}}, fillColor = {170, 213, 255}, fillPattern = FillPattern.Solid),
      Rectangle(extent = {{30, -50}, {70, 50}}, fillColor = {170, 213, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>Three cells in a case.</p>
</html>"));
end Pack;

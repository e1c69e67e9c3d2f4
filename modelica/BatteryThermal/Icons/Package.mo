within BatteryThermal.Icons;
partial package Package "Icon of a package"
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {245, 245, 245}, fillPattern = FillPattern.Solid, radius = 25)}),
    Documentation(info = "<html>
<p>A rounded square.</p>
</html>"));
end Package;

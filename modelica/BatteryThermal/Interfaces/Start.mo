within BatteryThermal.Interfaces;
partial model Start "The temperature from which a battery starts"
  parameter Units.Temperature T_start = 298.15 "Temperature of everything at the start";
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>The electrical and the thermal half of a battery both extend it.</p>
</html>"));
end Start;

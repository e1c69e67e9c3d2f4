within;
package BatteryThermal "Thermal models of battery cells, modules and packs"
  extends Icons.Package;
  annotation (
    version = "0.1.0",
    Documentation(info = "<html>
<p>The physics of battherm. It needs no other library. Start with the <a
href=\"modelica://BatteryThermal.UsersGuide\">UsersGuide</a>.</p>
</html>"));
end BatteryThermal;

within BatteryThermal;
package Functions "Table lookups"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Table lookups.</p>
</html>"));
end Functions;

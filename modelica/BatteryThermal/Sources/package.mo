within BatteryThermal;
package Sources "Where heat and temperatures come from"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Where heat and temperatures come from.</p>
</html>"));
end Sources;

within BatteryThermal;
package Examples "Models that run as they are"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Models that run as they are.</p>
</html>"));
end Examples;

within BatteryThermal;
package Interfaces "Connectors and partial models"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Connectors and partial models.</p>
</html>"));
end Interfaces;

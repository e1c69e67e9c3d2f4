within BatteryThermal;
package Materials "Layers of a core"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Layers of a core.</p>
</html>"));
end Materials;

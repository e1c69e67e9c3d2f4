within BatteryThermal;
package Packs "Packs with heat ports"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Packs with heat ports.</p>
</html>"));
end Packs;

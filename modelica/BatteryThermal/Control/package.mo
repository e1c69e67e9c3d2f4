within BatteryThermal;
package Control "What a battery management system does"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Blocks that set a pack's current, and switch its heater and its pump.</p>
</html>"));
end Control;

within BatteryThermal;
package Networks "Each battery, without its surroundings"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Drawn once here, and completed with heat ports in <code>Cells</code> and <code>Packs</code>, or with
signals in <code>FMUs</code>.</p>
</html>"));
end Networks;

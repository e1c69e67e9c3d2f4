within BatteryThermal;
package Networks "Each battery with its heat source, without its surroundings"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Extend one to build a model of your own. <code>Cells</code> and <code>Packs</code> complete them with heat ports,
and <code>FMUs</code> with signals.</p>
</html>"));
end Networks;

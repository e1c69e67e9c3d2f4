within BatteryThermal;
package FMUs "Models with signals only, as scenarios name them and FMUs carry them"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Models with signals only, as scenarios name them and FMUs carry them.</p>
</html>"));
end FMUs;

within BatteryThermal;
package Icons "Shared icons"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Shared icons.</p>
</html>"));
end Icons;

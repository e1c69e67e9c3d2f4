within BatteryThermal;
package Data "Records that describe a type of cell"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Fill one record, and give it to every cell of that type.</p>
</html>"));
end Data;

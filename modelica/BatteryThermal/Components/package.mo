within BatteryThermal;
package Components "Parts of thermal networks"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Parts of thermal networks.</p>
</html>"));
end Components;

within BatteryThermal;
package Cells "Cells with heat ports"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Cells with heat ports.</p>
</html>"));
end Cells;

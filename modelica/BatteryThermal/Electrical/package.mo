within BatteryThermal;
package Electrical "The equivalent circuit of a cell, and loads for it"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Their pins connect to those of the Modelica Standard Library.</p>
</html>"));
end Electrical;

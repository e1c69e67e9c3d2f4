within BatteryThermal;
package Bodies "The thermal half of each cell"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Where a cell stores its heat, and how the heat reaches its surface. <code>Networks</code> adds a heat source
with signals to a body, and <code>Cells.WithPins</code> adds one with pins.</p>
</html>"));
end Bodies;

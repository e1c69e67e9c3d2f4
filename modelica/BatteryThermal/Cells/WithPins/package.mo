within BatteryThermal.Cells;
package WithPins "Cells with electrical pins and heat ports"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>Wire them in series and parallel, to each other or to parts of the Modelica Standard Library. The type of cell is
one <a href=\"modelica://BatteryThermal.Data.CellData\">Data.CellData</a> record, which many cells can share.</p>
</html>"));
end WithPins;

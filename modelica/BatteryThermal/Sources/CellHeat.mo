within BatteryThermal.Sources;
model CellHeat "The heat of cells in series and parallel, with each value as a parameter of its own"
  extends Interfaces.CellParameters;
  extends LoadedCircuit(final data = cellData);
  annotation (
    Documentation(info = "<html>
<p><a href=\"modelica://BatteryThermal.Sources.LoadedCircuit\">LoadedCircuit</a>, for those who do not want a
record.</p>
</html>"));
end CellHeat;

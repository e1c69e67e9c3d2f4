within BatteryThermal.Interfaces;
partial model CellState "How many cells there are, how old, and how they start"
  parameter Units.Fraction soc_start(min = 0, max = 1) = 1
    "State of charge at the start" annotation (Dialog(group = "Cell"));
  parameter Real cellsInSeries(min = 1) = 1
    "Cells in series" annotation (Dialog(group = "Cell"));
  parameter Real cellsInParallel(min = 1) = 1
    "Cells in parallel" annotation (Dialog(group = "Cell"));
  parameter Boolean measuredVoltage = false
    "Take the heat from V_measured, not from the circuit" annotation (Dialog(group = "Cell"));
  parameter Units.Fraction soh(min = 0.1, max = 1) = 1
    "State of health: capacity now over capacity when new" annotation (Dialog(group = "Age"));
  parameter Real hysteresis_start(unit = "1", min = -1, max = 1) = 0
    "1 if the cell was last charged, -1 if it was last discharged" annotation (Dialog(group = "Hysteresis"));
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>The values that differ between cells of one type. The others are in <a
href=\"modelica://BatteryThermal.Data.CellData\">Data.CellData</a>.</p>
</html>"));
end CellState;

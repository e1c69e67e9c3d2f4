within BatteryThermal.Networks;
partial model CellPack "Cells in series and parallel that share the load, on a cold plate"
  extends CellGrid(final groups = ones(nSeries), final strings = 1);
  Interfaces.RealOutput T_cells[nCells](each unit = "K", each displayUnit = "degC") = cell.T_cell "Temperature of each cell"
    annotation (Placement(transformation(origin = {30, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealOutput I_cells[nCells](each unit = "A") = cell.I_terminal "Current of each cell, positive on discharge"
    annotation (Placement(transformation(origin = {50, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealOutput soc_cells[nCells](each unit = "1") = cell.soc "State of charge of each cell"
    annotation (Placement(transformation(origin = {70, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  annotation (
    Documentation(info = "<html>
<p>The diagram is in <a href=\"modelica://BatteryThermal.Networks.CellGrid\">Networks.CellGrid</a>.</p>
</html>"));
end CellPack;

within BatteryThermal.Networks;
partial model ReducedPack "A pack as a few cells that each stand for many, as the reduce step makes it"
  extends CellGrid(
    nSeries = 3, final nParallel = 1, final groups = cellsInSeries*groupShare, final strings = cellsInParallel,
    final kSeries = 0, final kParallel = 0, final Rrail = 0, final channelsInSeries = true,
    final resistanceScatter = 0, final capacityScatter = 0, final scatterSeed = 0);
  parameter Real cellsInSeries(min = 1) = 12 "Groups in series in the whole pack";
  parameter Real cellsInParallel(min = 1) = 2 "Cells in parallel in each group";
  parameter Units.Fraction groupShare[nSeries](each min = 1e-9, each max = 1) = fill(1/nSeries, nSeries)
    "Share of the groups in each zone, from the coolant's inlet on";
  annotation (
    Documentation(info = "<html>
<p>The diagram is in <a href=\"modelica://BatteryThermal.Networks.CellGrid\">Networks.CellGrid</a>. Here
<code>nSeries</code> counts zones. One cell is simulated for each, and one channel carries the whole flow. The zones
exchange heat through the coolant alone.</p>
</html>"));
end ReducedPack;

within BatteryThermal.FMUs;
model CellPack "Cells in series and parallel that share the load, on a cold plate"
  extends Networks.CellPack;
  extends Interfaces.AmbientSignals;
equation
  connect(outside.b, air.port)
    annotation (Line(points = {{66, 0}, {70, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The diagram is in <a href=\"modelica://BatteryThermal.Networks.CellGrid\">Networks.CellGrid</a>.</p>
</html>"));
end CellPack;

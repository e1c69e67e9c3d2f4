within BatteryThermal.FMUs;
model ReducedPack "A pack as a few cells that each stand for many, as the reduce step makes it"
  extends Networks.ReducedPack;
  extends Interfaces.AmbientSignals;
equation
  connect(outside.b, air.port)
    annotation (Line(points = {{66, 0}, {70, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The diagram is in <a href=\"modelica://BatteryThermal.Networks.CellGrid\">Networks.CellGrid</a>.</p>
</html>"));
end ReducedPack;

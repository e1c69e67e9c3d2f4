within BatteryThermal.FMUs;
model ReducedCore "A core as a few first-order lags, as the reduce step makes it"
  extends Networks.ReducedCore;
  extends Interfaces.AmbientSignals;
equation
  connect(outside.port, air.port)
    annotation (Line(points = {{40, 0}, {70, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The equations are in <a
href=\"modelica://BatteryThermal.Bodies.ReducedCore\">Bodies.ReducedCore</a>.</p>
</html>"));
end ReducedCore;

within BatteryThermal.FMUs;
model Module "A row of cells, and air or coolant that warms as it passes"
  extends Networks.Module;
  extends Interfaces.AmbientSignals;
equation
  connect(channel.supply, air.port)
    annotation (Line(points = {{40, 0}, {70, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Networks.Module\">Networks.Module</a>.</p>
</html>"));
end Module;

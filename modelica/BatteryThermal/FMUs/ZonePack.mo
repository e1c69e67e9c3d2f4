within BatteryThermal.FMUs;
model ZonePack "A pack as a chain of zones, with a fan"
  extends Networks.ZonePack;
  extends Interfaces.AmbientSignals;
  extends Interfaces.CoolantSignals;
equation
  for i in 1:nZones loop
    connect(film[i].b, air.port)
    annotation (Line(points = {{50, 0}, {70, 0}}, color = {191, 0, 0}));
    connect(plate[i].b, coolant.port)
    annotation (Line(points = {{50, -70}, {70, -70}}, color = {191, 0, 0}));
  end for;
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Networks.ZonePack\">Networks.ZonePack</a>.</p>
</html>"));
end ZonePack;

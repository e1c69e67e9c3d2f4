within BatteryThermal.FMUs;
model PackInCabin "A zoned pack tied to a cabin that the sun heats"
  extends Networks.PackInCabin;
  extends Interfaces.AmbientSignals;
  extends Interfaces.CoolantSignals;
equation
  for i in 1:nZones loop
    connect(film[i].b, air.port)
    annotation (Line(points = {{50, 0}, {70, 0}}, color = {191, 0, 0}));
    connect(plate[i].b, coolant.port)
    annotation (Line(points = {{50, -70}, {70, -70}}, color = {191, 0, 0}));
  end for;
  connect(body.b, air.port)
    annotation (Line(points = {{80, 40}, {85, 40}, {85, 20}, {60, 20}, {60, 0}, {70, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The equations are in <a
href=\"modelica://BatteryThermal.Networks.PackInCabin\">Networks.PackInCabin</a>.</p>
</html>"));
end PackInCabin;

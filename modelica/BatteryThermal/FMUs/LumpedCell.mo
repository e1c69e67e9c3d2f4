within BatteryThermal.FMUs;
model LumpedCell "A cell at one temperature"
  extends Networks.LumpedCell;
  extends Bodies.BareSurface(stillAir(final area = area));
  extends Interfaces.AmbientSignals;
  extends Interfaces.CoolantSignals;
equation
  connect(film.a, stillAir.a)
    annotation (Line(points = {{30, 0}, {20, 0}, {20, -35}, {30, -35}}, color = {191, 0, 0}));
  connect(stillAir.b, film.b)
    annotation (Line(points = {{50, -35}, {56, -35}, {56, 0}, {50, 0}}, color = {191, 0, 0}));
  connect(film.b, air.port)
    annotation (Line(points = {{50, 0}, {70, 0}}, color = {191, 0, 0}));
  connect(plate.b, coolant.port)
    annotation (Line(points = {{50, -70}, {70, -70}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.LumpedCell\">Bodies.LumpedCell</a>.</p>
</html>"));
end LumpedCell;

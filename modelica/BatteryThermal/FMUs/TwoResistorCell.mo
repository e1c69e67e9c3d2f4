within BatteryThermal.FMUs;
model TwoResistorCell "A cell with a core and a surface"
  extends Networks.TwoResistorCell;
  extends Bodies.BareSurface(stillAir(final area = area));
  extends Interfaces.AmbientSignals;
  extends Interfaces.CoolantSignals;
  parameter Units.Area area(min = 0) = 0.02 "Surface area, for natural convection and radiation alone"
    annotation (Dialog(group = "Still air", enable = use_hNatural or use_emissivity));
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
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.TwoResistorCell\">Bodies.TwoResistorCell</a>.</p>
</html>"));
end TwoResistorCell;

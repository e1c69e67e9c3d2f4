within BatteryThermal.Bodies;
partial model LumpedCell "A cell at one temperature"
  extends Cell(T_nearSensor = film.b.T);
  parameter Units.Mass mass(min = 1e-9) = 0.295 "Mass";
  parameter Units.SpecificHeatCapacity cp(min = 1e-6) = 939.7 "Specific heat";
  parameter Units.HeatTransferCoefficient h(min = 0) = 24.927 "Film coefficient to the air";
  parameter Units.Area area(min = 0) = 0.037 "Surface area";
  Components.Capacitor body(final C = mass*cp, final T_start = T_start)
    annotation (Placement(transformation(extent = {{-40, 20}, {-20, 40}})));
  Components.Convection film(final h = h, final area = area)
    annotation (Placement(transformation(extent = {{30, -10}, {50, 10}})));
equation
  connect(body.port, film.a)
    annotation (Line(points = {{-30, 20}, {-30, 0}, {30, 0}}, color = {191, 0, 0}));
  connect(film.a, plate.a)
    annotation (Line(points = {{30, 0}, {20, 0}, {20, -70}, {30, -70}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<h4>Equations</h4>
<pre>m cp dT/dt = Q - h A (T - T_ambient) - kCoolant (T - T_coolant)</pre>
<h4>Assumptions</h4>
<p>Conduction inside is fast beside the cooling outside.</p>
<h4>References</h4>
<p>The thermal defaults are the 8 Ah cell of Liu, Ouyang, Lu, Li and Han, J. Therm. Anal. Calorim., 2014.</p>
</html>"));
end LumpedCell;

within BatteryThermal.Bodies;
partial model CylindricalCell "A cylinder with radial conduction, in a can"
  extends Cell(T_nearSensor = film.b.T);
  parameter Units.Length diameter(min = 1e-6) = 0.018 "Diameter";
  parameter Units.Length height(min = 1e-6) = 0.065 "Height";
  parameter Units.Mass mass(min = 1e-9) = 0.046 "Mass of the whole cell";
  parameter Units.SpecificHeatCapacity cp(min = 1e-6) = 1000 "Specific heat of the whole cell, at 25 degC";
  parameter Boolean use_cpSlope = false "The specific heat rises with the temperature" annotation (Evaluate = true);
  parameter Real cpSlope(unit = "1/K", min = 0) = 0 "Relative rise of the specific heat with the temperature"
    annotation (Dialog(enable = use_cpSlope));
  parameter Units.HeatCapacity canCapacity(min = 0) = 0 "The part of mass*cp that is in the can";
  parameter Units.ThermalConductivity kRadial(min = 1e-6) = 0.8 "Conductivity through the layers";
  parameter Units.ThermalConductivity kAxial(min = 1e-6) = 30 "Conductivity along the layers";
  parameter Units.HeatTransferCoefficient h(min = 0) = 10 "Film coefficient of the side";
  parameter Units.HeatTransferCoefficient hEnds(min = 0) = 10 "Film coefficient of both ends";
  parameter Units.HeatTransferCoefficient hBase(min = 0) = 0 "Coefficient from the base to the coolant";
  parameter Integer nRings(min = 2, max = 200) = 5 "Temperatures from the axis to the can";
  Interfaces.RealOutput T_core(unit = "K", displayUnit = "degC") = ring[1].T "Temperature on the axis"
    annotation (Placement(transformation(extent = {{100, 40}, {120, 60}})));
  Components.Distributor split(final n = nRings, final share = volumeShare)
    annotation (Placement(transformation(extent = {{-50, -10}, {-30, 10}})));
  Components.Capacitor ring[nRings](
    final C = ringCapacity, each final use_slope = use_cpSlope, each final slope = cpSlope, each final T_start = T_start)
    annotation (Placement(transformation(extent = {{-25, 20}, {-5, 40}})));
  Components.Conductor radial[nRings - 1](final G = radialConductance)
    annotation (Placement(transformation(extent = {{-5, -10}, {15, 10}})));
  Components.Convection film(final h = h, final area = sideArea)
    annotation (Placement(transformation(extent = {{30, -10}, {50, 10}})));
  Components.Conductor ends[nRings](final G = 2*endArea*hEnds/(1 + hEnds*height/(6*kAxial))*volumeShare)
    annotation (Placement(transformation(extent = {{30, 20}, {50, 40}})));
  Components.Conductor base[nRings](final G = endArea*hBase/(1 + hBase*height/(3*kAxial))*volumeShare)
    annotation (Placement(transformation(extent = {{30, -100}, {50, -80}})));
protected
  constant Real pi = 3.141592653589793;
  final parameter Units.Area sideArea = pi*diameter*height;
  final parameter Units.Area endArea = pi*diameter^2/4 "Area of one end";
  final parameter Units.Fraction volumeShare[nRings] = {
    (if i == 1 or i == nRings then 0.5 else 1)/(nRings - 1) for i in 1:nRings};
  final parameter Units.HeatCapacity ringCapacity[nRings] = {
    (mass*cp - canCapacity)*volumeShare[i] + (if i == nRings then canCapacity else 0) for i in 1:nRings};
  final parameter Units.ThermalConductance radialConductance[nRings - 1] = {
    4*pi*kRadial*height*(i - 0.5) for i in 1:nRings - 1};
equation
  assert(use_cpSlope or cpSlope <= 0, "cpSlope has no effect, because the model was built with use_cpSlope = false.");
  assert(canCapacity < mass*cp, "canCapacity is a part of mass*cp, so it must be smaller than that.");
  for i in 1:nRings loop
    connect(split.b[i], ring[i].port)
      annotation (Line(points = {{-30, 0}, {-15, 0}, {-15, 20}}, color = {191, 0, 0}));
    connect(ring[i].port, ends[i].a)
      annotation (Line(points = {{-15, 20}, {10, 20}, {10, 30}, {30, 30}}, color = {191, 0, 0}));
    connect(ends[i].b, film.b)
      annotation (Line(points = {{50, 30}, {56, 30}, {56, 0}, {50, 0}}, color = {191, 0, 0}));
    connect(ring[i].port, base[i].a)
      annotation (Line(points = {{-15, 20}, {-15, -90}, {30, -90}}, color = {191, 0, 0}));
    connect(base[i].b, plate.b)
      annotation (Line(points = {{50, -90}, {56, -90}, {56, -70}, {50, -70}}, color = {191, 0, 0}));
  end for;
  for i in 1:nRings - 1 loop
    connect(ring[i].port, radial[i].a)
      annotation (Line(points = {{-15, 20}, {-15, 0}, {-5, 0}}, color = {191, 0, 0}));
    connect(radial[i].b, ring[i + 1].port)
      annotation (Line(points = {{15, 0}, {15, 14}, {-15, 14}, {-15, 20}}, color = {191, 0, 0}));
  end for;
  connect(ring[nRings].port, film.a)
    annotation (Line(points = {{-15, 20}, {-15, 17}, {20, 17}, {20, 0}, {30, 0}}, color = {191, 0, 0}));
  connect(film.a, plate.a)
    annotation (Line(points = {{30, 0}, {20, 0}, {20, -70}, {30, -70}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<h4>Equations</h4>
<pre>rho cp dT/dt = (1/r) d/dr (kRadial r dT/dr) + Q/V - losses through the ends</pre>
<p>The temperatures lie at even steps of r<sup>2</sup>: the first on the axis, and the last on the can. The steady
profile of an even source is straight in r<sup>2</sup>, so it is exact for any number of rings.</p>
<h4>Assumptions</h4>
<p>The heat is even over the volume, and there is no hole on the axis. Each temperature is a mean over the height.
The ends and the base are in series with the conduction from that mean, height/(6 kAxial) and height/(3 kAxial).
<code>hBase</code> adds to <code>hEnds</code>. <code>kCoolant</code> acts on the side. The defaults are
illustrative, for a cell of the 18650 format.</p>
</html>"));
end CylindricalCell;

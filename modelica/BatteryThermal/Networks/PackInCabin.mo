within BatteryThermal.Networks;
partial model PackInCabin "A zoned pack tied to a cabin that the sun heats"
  extends ZonePack;
  parameter Units.ThermalConductance kCabin[nZones](each min = 0) = fill(1, nZones)
    "Conductance from each zone to the cabin, fan off" annotation (Dialog(group = "Fan off"));
  parameter Units.ThermalConductance kCabinFan[nZones](each min = 0) = fill(5, nZones)
    "Conductance from each zone to the cabin, fan on" annotation (Dialog(group = "Fan on"));
  parameter Units.HeatCapacity CthCabin(min = 1e-9) = 100000 "Heat capacity of the cabin" annotation (Dialog(group = "Cabin"));
  parameter Units.ThermalConductance kCabinAmbient(min = 0) = 25 "Conductance from the cabin to the air"
    annotation (Dialog(group = "Cabin"));
  parameter Units.Area solarArea(min = 0) = 0.7 "Absorptivity times sunlit area" annotation (Dialog(group = "Cabin"));
  parameter Units.TemperatureDifference dT_cabinStart = 0 "How far the cabin starts above T_start"
    annotation (Dialog(group = "Cabin"));
  Interfaces.RealInput solar(unit = "W/m2", min = 0, start = 0) "Solar irradiance"
    annotation (Placement(transformation(origin = {-40, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealOutput T_cabin(unit = "K", displayUnit = "degC") = cabin.T "Temperature of the cabin"
    annotation (Placement(transformation(origin = {50, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Components.Capacitor cabin(final C = CthCabin, final T_start = T_start + dT_cabinStart)
    annotation (Placement(transformation(extent = {{40, 70}, {60, 90}})));
  Components.FanConductor duct[nZones](final G = kCabin, final GFan = kCabinFan)
    annotation (Placement(transformation(extent = {{20, 30}, {40, 50}})));
  Components.Conductor body(final G = kCabinAmbient)
    annotation (Placement(transformation(extent = {{60, 30}, {80, 50}})));
  Sources.PrescribedHeat sun annotation (Placement(transformation(extent = {{0, 55}, {20, 75}})));
equation
  sun.Q_flow = solarArea*solar;
  connect(sun.port, cabin.port)
    annotation (Line(points = {{20, 65}, {50, 65}, {50, 70}}, color = {191, 0, 0}));
  connect(cabin.port, body.a)
    annotation (Line(points = {{50, 70}, {50, 40}, {60, 40}}, color = {191, 0, 0}));
  for i in 1:nZones loop
    duct[i].fan = fan_on;
    connect(zone[i].port, duct[i].a)
    annotation (Line(points = {{-10, 20}, {10, 20}, {10, 40}, {20, 40}}, color = {191, 0, 0}));
    connect(duct[i].b, cabin.port)
    annotation (Line(points = {{40, 40}, {50, 40}, {50, 70}}, color = {191, 0, 0}));
  end for;
  annotation (
    Documentation(info = "<html>
<h4>Equations</h4>
<pre>CthCabin dT_cabin/dt = solarArea solar - kCabinAmbient (T_cabin - T_ambient) - sum(kCabin[i] (T_cabin - T[i]))</pre>
<h4>Assumptions</h4>
<p>The cabin is at one temperature. Its defaults are illustrative: the paper gives none.</p>
<h4>References</h4>
<p>Shi, Smith, Wood and Pesaran, NREL/CP-5400-63898, 2015, with k_bc/m_b in row 2, column 1 of its equation 3,
which conserves energy.</p>
</html>"));
end PackInCabin;

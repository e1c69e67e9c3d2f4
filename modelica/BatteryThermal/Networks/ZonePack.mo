within BatteryThermal.Networks;
partial model ZonePack "A pack as a chain of zones, with a fan"
  extends Interfaces.Battery;
  extends Icons.Pack;
  parameter Integer nZones(min = 1) = 3 "Zones";
  parameter Units.HeatCapacity Cth(min = 1e-9) = 42100 "Heat capacity of the whole pack";
  parameter Units.Fraction massShare[nZones](each min = 1e-9, each max = 1) = fill(1/nZones, nZones)
    "Share of the heat capacity in each zone";
  parameter Boolean heatByMass = true "Share the heat as the mass, not by heatShare";
  parameter Units.Fraction heatShare[nZones](each min = 0, each max = 1) = fill(1/nZones, nZones)
    "Share of the heat in each zone, used if heatByMass is false" annotation (Dialog(enable = not heatByMass));
  parameter Units.ThermalConductance kZone[nZones - 1](each min = 0) = fill(0.1, nZones - 1)
    "Conductance from each zone to the next, fan off" annotation (Dialog(group = "Fan off"));
  parameter Units.ThermalConductance kAmbient[nZones](each min = 0) = fill(0.5, nZones)
    "Conductance from each zone to the air, fan off" annotation (Dialog(group = "Fan off"));
  parameter Units.ThermalConductance kZoneFan[nZones - 1](each min = 0) = fill(1, nZones - 1)
    "Conductance from each zone to the next, fan on" annotation (Dialog(group = "Fan on"));
  parameter Units.ThermalConductance kAmbientFan[nZones](each min = 0) = fill(5, nZones)
    "Conductance from each zone to the air, fan on" annotation (Dialog(group = "Fan on"));
  parameter Units.ThermalConductance kCoolant(min = 0) = 0 "Conductance to the coolant, shared as the mass";
  parameter Units.ThermalConductance kChiller(min = 0) = 0 "Further conductance to the coolant, fan on"
    annotation (Dialog(group = "Fan on"));
  parameter Units.Resistance Rbusbar(min = 0) = 0
    "The part of the whole pack's resistance whose heat goes to zone 1 alone";
  parameter Units.TemperatureDifference dT_start[nZones] = fill(0, nZones) "How far each zone starts above T_start";
  parameter Boolean thermostat = false "The hottest zone switches the fan, and the fan input is not used"
    annotation (Dialog(group = "Thermostat"));
  parameter Units.Temperature T_fanOn = 308.15 "The fan starts above this"
    annotation (Dialog(group = "Thermostat", enable = thermostat));
  parameter Units.Temperature T_fanOff = 303.15 "The fan stops below this"
    annotation (Dialog(group = "Thermostat", enable = thermostat));
  final parameter Units.HeatCapacity CthZone[nZones] = Cth*massShare "Heat capacity of each zone";
  final parameter Units.ThermalConductance kCoolantZone[nZones] = kCoolant*massShare
    "Conductance from each zone to the coolant";
  final parameter Units.ThermalConductance kCoolantZoneFan[nZones] = (kCoolant + kChiller)*massShare
    "The same with the fan on";
  final parameter Units.Temperature T_startZone[nZones] = fill(T_start, nZones) + dT_start
    "Temperature of each zone at the start";
  Interfaces.RealInput fan(unit = "1", min = 0, max = 1, start = 0) "0 is off, 1 is on"
    annotation (Placement(transformation(origin = {0, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.RealOutput T_max(unit = "K", displayUnit = "degC") = max(T_zone) "Temperature of the hottest zone"
    annotation (Placement(transformation(extent = {{100, 80}, {120, 100}})));
  Interfaces.RealOutput T_mean(unit = "K", displayUnit = "degC") = massShare*T_zone "Mean temperature, by mass"
    annotation (Placement(transformation(extent = {{100, 60}, {120, 80}})));
  Interfaces.RealOutput T_min(unit = "K", displayUnit = "degC") = min(T_zone) "Temperature of the coldest zone"
    annotation (Placement(transformation(extent = {{100, 40}, {120, 60}})));
  Interfaces.RealOutput T_zone[nZones](each unit = "K", each displayUnit = "degC") "Temperature of each zone"
    annotation (Placement(transformation(extent = {{100, 20}, {120, 40}})));
  Interfaces.RealOutput fan_on(unit = "1") = if thermostat then control.fan else fan "What the fan does"
    annotation (Placement(transformation(origin = {80, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Components.Distributor split(
    final n = nZones, final share = {if heatByMass then massShare[i] else heatShare[i] for i in 1:nZones})
    annotation (Placement(transformation(extent = {{-50, -10}, {-30, 10}})));
  Components.Capacitor zone[nZones](final C = CthZone, final T_start = T_startZone)
    annotation (Placement(transformation(extent = {{-20, 20}, {0, 40}})));
  Components.FanConductor link[nZones - 1](final G = kZone, final GFan = kZoneFan)
    annotation (Placement(transformation(extent = {{-20, -45}, {0, -25}})));
  Components.FanConductor film[nZones](final G = kAmbient, final GFan = kAmbientFan)
    annotation (Placement(transformation(extent = {{30, -10}, {50, 10}})));
  Components.FanConductor plate[nZones](final G = kCoolantZone, final GFan = kCoolantZoneFan)
    annotation (Placement(transformation(extent = {{30, -80}, {50, -60}})));
  Sources.PrescribedHeat busbars "Gives the busbars' heat to zone 1"
    annotation (Placement(transformation(extent = {{-50, 20}, {-30, 40}})));
  Sources.PrescribedHeat lessBusbars "Takes it out of the heat that is shared"
    annotation (Placement(transformation(extent = {{-80, -50}, {-60, -30}})));
  Components.Thermostat control(final enabled = thermostat, final T_on = T_fanOn, final T_off = T_fanOff)
    annotation (Placement(transformation(extent = {{-50, 60}, {-30, 80}})));
equation
  control.T = T_max;
  busbars.Q_flow = Rbusbar*I_terminal^2;
  lessBusbars.Q_flow = -busbars.Q_flow;
  connect(busbars.port, zone[1].port)
    annotation (Line(points = {{-30, 30}, {-25, 30}, {-25, 20}, {-10, 20}}, color = {191, 0, 0}));
  connect(lessBusbars.port, split.a)
    annotation (Line(points = {{-60, -40}, {-55, -40}, {-55, 0}, {-50, 0}}, color = {191, 0, 0}));
  connect(source.port, split.a)
    annotation (Line(points = {{-60, 0}, {-50, 0}}, color = {191, 0, 0}));
  for i in 1:nZones loop
    T_zone[i] = zone[i].T;
    film[i].fan = fan_on;
    plate[i].fan = fan_on;
    connect(split.b[i], zone[i].port)
    annotation (Line(points = {{-30, 0}, {-10, 0}, {-10, 20}}, color = {191, 0, 0}));
    connect(zone[i].port, film[i].a)
    annotation (Line(points = {{-10, 20}, {-10, 0}, {30, 0}}, color = {191, 0, 0}));
    connect(film[i].a, plate[i].a)
    annotation (Line(points = {{30, 0}, {20, 0}, {20, -70}, {30, -70}}, color = {191, 0, 0}));
  end for;
  for i in 1:nZones - 1 loop
    link[i].fan = fan_on;
    connect(zone[i].port, link[i].a)
    annotation (Line(points = {{-10, 20}, {-10, 0}, {-25, 0}, {-25, -35}, {-20, -35}}, color = {191, 0, 0}));
    connect(link[i].b, zone[i + 1].port)
    annotation (Line(points = {{0, -35}, {5, -35}, {5, 0}, {-10, 0}, {-10, 20}}, color = {191, 0, 0}));
  end for;
  annotation (
    Documentation(info = "<html>
<h4>Equations</h4>
<pre>Cth massShare[i] dT[i]/dt = share[i] Q - kAmbient[i] (T[i] - T_ambient) - sum(kZone (T[i] - T[j]))</pre>
<h4>Assumptions</h4>
<p>The fan changes every conductance. The extremes are taken over all zones. The default conductances are
illustrative.</p>
<p>A BMS's sensors often sit on the terminals, which answer a burst of current sooner than the cells do. A light
zone 1 with <code>Rbusbar</code> stands for them. That heat is a part of Q, and leaves the voltage unchanged.</p>
<h4>References</h4>
<p>Shi, Smith, Wood and Pesaran, NREL/CP-5400-63898, 2015.</p>
</html>"));
end ZonePack;

within BatteryThermal.FMUs;
model Cabin "A cabin at one temperature, heated by the sun and by a pack"
  extends Interfaces.AmbientSignals;
  parameter Units.HeatCapacity CthCabin(min = 1e-9) = 100000 "Heat capacity of the cabin";
  parameter Units.ThermalConductance kCabinAmbient(min = 0) = 25 "Conductance from the cabin to the air";
  parameter Units.Area solarArea(min = 0) = 0.7 "Absorptivity times sunlit area";
  parameter Units.Temperature T_start = 298.15 "Temperature at the start";
  Interfaces.RealInput solar(unit = "W/m2", min = 0, start = 0) "Solar irradiance"
    annotation (Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  Interfaces.RealInput Q_extra(unit = "W", start = 0) "Other heat into the cabin"
    annotation (Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  Interfaces.RealOutput T_cabin(unit = "K", displayUnit = "degC") = cabin.T "Temperature of the cabin"
    annotation (Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Sources.PrescribedHeat gains annotation (Placement(transformation(extent = {{-60, -10}, {-40, 10}})));
  Components.Capacitor cabin(final C = CthCabin, final T_start = T_start)
    annotation (Placement(transformation(extent = {{-20, 20}, {0, 40}})));
  Components.Conductor body(final G = kCabinAmbient)
    annotation (Placement(transformation(extent = {{20, -10}, {40, 10}})));
equation
  gains.Q_flow = solarArea*solar + Q_extra;
  connect(gains.port, cabin.port)
    annotation (Line(points = {{-40, 0}, {-10, 0}, {-10, 20}}, color = {191, 0, 0}));
  connect(cabin.port, body.a)
    annotation (Line(points = {{-10, 20}, {-10, 0}, {20, 0}}, color = {191, 0, 0}));
  connect(body.b, air.port)
    annotation (Line(points = {{40, 0}, {70, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Icon(graphics = {
      Polygon(points = {{-90, -50}, {-50, 50}, {50, 50}, {90, -50}}, fillColor = {255, 240, 200}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>The cabin of <code>PackInCabin</code> on its own, for co-simulation. The defaults are illustrative.</p>
</html>"));
end Cabin;

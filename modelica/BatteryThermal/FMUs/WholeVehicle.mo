within BatteryThermal.FMUs;
model WholeVehicle "Vehicle, pack, cabin and fan controller as one model"
  parameter Units.Temperature T_start = 298.15 "Temperature of everything at the start";
  Interfaces.RealInput speed(unit = "m/s", start = 0) "The speed asked for"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealInput solar(unit = "W/m2", min = 0, start = 0) "Solar irradiance"
    annotation (Placement(transformation(extent = {{-120, 70}, {-100, 90}})));
  Interfaces.RealInput T_ambient(unit = "K", displayUnit = "degC", start = 298.15) "Temperature of the air"
    annotation (Placement(transformation(origin = {110, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealOutput T_max(unit = "K", displayUnit = "degC") = pack.T_max "Temperature of the hottest zone"
    annotation (Placement(transformation(extent = {{100, -50}, {120, -30}})));
  Interfaces.RealOutput T_min(unit = "K", displayUnit = "degC") = pack.T_min "Temperature of the coldest zone"
    annotation (Placement(transformation(extent = {{100, -70}, {120, -50}})));
  Interfaces.RealOutput T_cabin(unit = "K", displayUnit = "degC") = cabin.T_cabin "Temperature of the cabin"
    annotation (Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput fan_on(unit = "1") = controller.fan "What the fan does"
    annotation (Placement(transformation(extent = {{100, -90}, {120, -70}})));
  Vehicle vehicle annotation (Placement(transformation(extent = {{-80, -10}, {-60, 10}})));
  ZonePack pack(
    final T_start = T_start, cellsInSeries = 96, capacity = 216000, soc_start = 0.9, ocv = {3.4, 4.1},
    Rdischarge = fill(2e-3, 2, 1), Rcharge = fill(2e-3, 2, 1), Cth = 84375, massShare = {0.12, 0.76, 0.12},
    kAmbient = {1, 3, 0.3}, kAmbientFan = {10, 28, 2.5})
    annotation (Placement(transformation(extent = {{-20, -20}, {20, 20}})));
  Cabin cabin(final T_start = T_start) annotation (Placement(transformation(extent = {{50, -10}, {70, 10}})));
  FanController controller
    annotation (Placement(transformation(origin = {20, 50}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
equation
  pack.current = 0;
  pack.V_hold = 0;
  pack.V_measured = 0;
  pack.Q_extra = 0;
  pack.T_coolant = T_ambient;
  connect(speed, vehicle.speed)
    annotation (Line(points = {{-110, 0}, {-81, 0}}, color = {0, 0, 127}));
  connect(vehicle.power, pack.power)
    annotation (Line(points = {{-59, 0}, {-40, 0}, {-40, 8}, {-22, 8}}, color = {0, 0, 127}));
  connect(pack.T_max, controller.T)
    annotation (Line(points = {{22, 18}, {40, 18}, {40, 50}, {31, 50}}, color = {0, 0, 127}));
  connect(controller.fan, pack.fan)
    annotation (Line(points = {{9, 50}, {0, 50}, {0, 22}}, color = {0, 0, 127}));
  connect(pack.Q_lost, cabin.Q_extra)
    annotation (Line(points = {{22, -6}, {40, -6}, {40, -4}, {49, -4}}, color = {0, 0, 127}));
  connect(cabin.T_cabin, pack.T_ambient)
    annotation (Line(points = {{71, 6}, {80, 6}, {80, 20}, {34, 20}, {34, 0}, {22, 0}}, color = {0, 0, 127}));
  connect(solar, cabin.solar)
    annotation (Line(points = {{-110, 80}, {45, 80}, {45, 4}, {49, 4}}, color = {0, 0, 127}));
  connect(T_ambient, cabin.T_ambient)
    annotation (Line(points = {{110, 0}, {71, 0}}, color = {0, 0, 127}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Icon(graphics = {
      Polygon(points = {{-90, -30}, {-90, 10}, {-50, 10}, {-25, 50}, {45, 50}, {90, 10}, {90, -30}}, fillColor = {170, 213, 255}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{-65, -50}, {-25, -10}}, fillColor = {60, 60, 60}, fillPattern = FillPattern.Solid),
      Ellipse(extent = {{25, -50}, {65, -10}}, fillColor = {60, 60, 60}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>The system that the vehicle scenario couples, with no coupling error. The values are illustrative.</p>
</html>"));
end WholeVehicle;

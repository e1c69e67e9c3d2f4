within BatteryThermal.Examples;
model Drive "A car that speeds up and slows down in the sun"
  extends Icons.Example;
  FMUs.WholeVehicle car(T_start = 306.15)
    annotation (Placement(transformation(extent = {{-20, -20}, {20, 20}})));
  output Units.Temperature T = car.T_max "The temperature to plot";
equation
  car.speed = 15*(1 - cos(time/10));
  car.solar = 600;
  car.T_ambient = 298.15;
  annotation (
    experiment(StopTime = 1800, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>It uses the vehicle, the cabin and the fan controller. The values are illustrative.</p>
</html>"));
end Drive;

within BatteryThermal.Bodies;
partial model Cell "A cell whose surface can touch a cooling plate"
  extends Interfaces.Start;
  extends Icons.Cell;
  parameter Units.ThermalConductance kCoolant(min = 0) = 0 "Conductance to the coolant";
  parameter Integer nSensorLags(min = 0) = 0 "First-order lags between the surface and its sensor"
    annotation (Dialog(group = "Sensor"));
  parameter Units.Time sensorLag[nSensorLags](each min = 1e-3) = fill(10, nSensorLags) "Their time constants"
    annotation (Dialog(group = "Sensor", enable = nSensorLags > 0));
  parameter Units.Fraction sensorCoupling(min = 0.05, max = 1) = 1
    "Share of the surface's rise above the air that the sensor reads" annotation (Dialog(group = "Sensor"));
  Interfaces.RealOutput T_surface(unit = "K", displayUnit = "degC") = reading[nSensorLags + 1]
    "Temperature of the surface, as its sensor reads it"
    annotation (Placement(transformation(extent = {{100, 70}, {120, 90}})));
  Components.Conductor plate(final G = kCoolant)
    annotation (Placement(transformation(extent = {{30, -80}, {50, -60}})));
protected
  Units.Temperature T_nearSensor = plate.a.T "The air that cools the sensor";
  Units.Temperature lagged[nSensorLags](each start = T_start, each fixed = true) "Behind each lag";
  Units.Temperature reading[nSensorLags + 1] "The reading without lags, and then behind each lag";
equation
  reading[1] = plate.a.T - (1 - sensorCoupling)*(plate.a.T - T_nearSensor);
  for k in 1:nSensorLags loop
    sensorLag[k]*der(lagged[k]) = reading[k] - lagged[k];
    reading[k + 1] = lagged[k];
  end for;
  annotation (
    Documentation(info = "<html>
<p>A model that extends it connects its surface to <code>plate.a</code>. For <code>sensorCoupling</code> to
act, it also sets <code>T_nearSensor</code> to the temperature of the air.</p>
<p>A sensor on a real cell trails the heat by some seconds. <code>sensorLag</code> delays the reading alone, and
adds no state unless it is given. A sensor that is taped on is also cooled by the air, so it reads a share of the
rise. Neither takes heat from the cell.</p>
</html>"));
end Cell;

within BatteryThermal.Networks;
partial model Cell "A cell whose surface can touch a cooling plate"
  extends Interfaces.Battery;
  extends Icons.Cell;
  parameter Units.ThermalConductance kCoolant(min = 0) = 0 "Conductance to the coolant";
  parameter Integer nSensorLags(min = 0) = 0 "First-order lags between the surface and its sensor";
  parameter Units.Time sensorLag[nSensorLags](each min = 1e-3) = fill(10, nSensorLags) "Their time constants";
  Interfaces.RealOutput T_surface(unit = "K", displayUnit = "degC") = reading[nSensorLags + 1]
    "Temperature of the surface, as its sensor reads it"
    annotation (Placement(transformation(extent = {{100, 70}, {120, 90}})));
  Components.Conductor plate(final G = kCoolant)
    annotation (Placement(transformation(extent = {{30, -80}, {50, -60}})));
protected
  Units.Temperature lagged[nSensorLags](each start = T_start, each fixed = true) "Behind each lag";
  Units.Temperature reading[nSensorLags + 1] "The surface, and then what each lag makes of it";
equation
  reading[1] = plate.a.T;
  for k in 1:nSensorLags loop
    sensorLag[k]*der(lagged[k]) = reading[k] - lagged[k];
    reading[k + 1] = lagged[k];
  end for;
  annotation (
    Documentation(info = "<html>
<p>A model that extends it connects its surface to <code>plate.a</code>.</p>
<p>A sensor on a real cell trails the heat by some seconds. <code>sensorLag</code> delays the reading alone, and
adds no state unless it is given.</p>
</html>"));
end Cell;

within BatteryThermal.Bodies;
partial model ReducedCore "A core as a few first-order lags, as the reduce step makes it"
  extends Interfaces.Start;
  extends Icons.Cell;
  constant Integer probes = 4 "Points that compete to be the hottest of the core, or of a face";
  constant Integer meanRow = 4*probes + 1 "Row of T_mean in the gains, after the core and the three faces";
  constant Integer surfaceRow = meanRow + 1 "Row of T_surface";
  constant Integer rows = surfaceRow "Rows of the gains";
  parameter Integer nHeatLags(min = 1) = 1 "Lags of the heat";
  parameter Integer nAirLags(min = 1) = 1 "Lags of the air temperature";
  parameter Units.Time heatLag[nHeatLags](each min = 1e-6) = fill(8000, nHeatLags) "Time constants of the heat's lags";
  parameter Units.Time airLag[nAirLags](each min = 1e-6) = fill(8000, nAirLags) "Time constants of the air's lags";
  parameter Units.ThermalResistance heatGain[rows, nHeatLags] = fill(3.5/nHeatLags, rows, nHeatLags)
    "Weights of the heat's lags: four rows each for T_core and the three faces, then T_mean and T_surface";
  parameter Units.Fraction airGain[rows, nAirLags] = fill(1/nAirLags, rows, nAirLags)
    "Weights of the air's lags, row for row";
  parameter Units.Fraction heatLoss[nHeatLags] = fill(1/nHeatLags, nHeatLags) "Weights of the heat's lags in the heat lost";
  parameter Units.ThermalConductance airLoss[nAirLags] = fill(0.2857/nAirLags, nAirLags)
    "Weights of the air's lags in the heat lost";
  Interfaces.RealOutput T_core(unit = "K", displayUnit = "degC") "Hottest point of the core"
    annotation (Placement(transformation(extent = {{100, 100}, {120, 120}})));
  Interfaces.RealOutput T_faceX(unit = "K", displayUnit = "degC") "Hottest point of the outer x faces"
    annotation (Placement(transformation(extent = {{100, 85}, {120, 105}})));
  Interfaces.RealOutput T_faceY(unit = "K", displayUnit = "degC") "Hottest point of the outer y faces"
    annotation (Placement(transformation(extent = {{100, 70}, {120, 90}})));
  Interfaces.RealOutput T_faceZ(unit = "K", displayUnit = "degC") "Hottest point of the outer z faces"
    annotation (Placement(transformation(extent = {{100, 55}, {120, 75}})));
  Interfaces.RealOutput T_mean(unit = "K", displayUnit = "degC") "Mean temperature of the core"
    annotation (Placement(transformation(extent = {{100, 40}, {120, 60}})));
  Interfaces.RealOutput T_surface(unit = "K", displayUnit = "degC") "Mean temperature of the outer surface"
    annotation (Placement(transformation(extent = {{100, 25}, {120, 45}})));
  Sources.PrescribedTemperature inside "Takes up the source's heat"
    annotation (Placement(transformation(origin = {-30, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Sources.PrescribedHeat outside "Gives the air what leaves the surface"
    annotation (Placement(transformation(extent = {{20, -10}, {40, 10}})));
protected
  Units.HeatFlowRate heat[nHeatLags](each start = 0, each fixed = true) "The heat, lagged";
  Units.Temperature soak[nAirLags](each start = T_start, each fixed = true) "The air temperature, lagged";
  Units.TemperatureDifference behind[nAirLags] "How far each lag is above the air";
  Units.Temperature point[rows] "The temperature of each row";
equation
  for j in 1:nHeatLags loop
    heatLag[j]*der(heat[j]) = inside.port.Q_flow - heat[j];
  end for;
  for j in 1:nAirLags loop
    behind[j] = soak[j] - outside.port.T;
    airLag[j]*der(soak[j]) = -behind[j];
  end for;
  point = fill(outside.port.T, rows) + heatGain*heat + airGain*behind;
  outside.Q_flow = heatLoss*heat + airLoss*behind;
  T_core = max(point[1:probes]);
  T_faceX = max(point[probes + 1:2*probes]);
  T_faceY = max(point[2*probes + 1:3*probes]);
  T_faceZ = max(point[3*probes + 1:4*probes]);
  T_mean = point[meanRow];
  T_surface = point[surfaceRow];
  inside.T = T_mean;
  annotation (
    Documentation(info = "<html>
<p>Conduction is linear, so each temperature is a sum of lags of the heat and of the air. The weights hold for
one geometry and one set of film coefficients. The defaults are illustrative.</p>
</html>"));
end ReducedCore;

within BatteryThermal.Data;
record CellData "The electrical description of one type of cell"
  parameter Units.Charge capacity(min = 1e-6) = 23400
    "Capacity of one new cell" annotation (Dialog(group = "Cell"));
  parameter Integer nOcv(min = 2) = 2
    "Points of the OCV curve" annotation (Dialog(group = "Open circuit"));
  parameter Units.Fraction ocvGrid[nOcv] = linspace(0, 1, nOcv)
    "States of charge of the OCV curve" annotation (Dialog(group = "Open circuit"));
  parameter Units.Voltage ocv[nOcv](each min = 1e-6) = fill(3.3, nOcv)
    "Open-circuit voltage of one cell" annotation (Dialog(group = "Open circuit"));
  parameter Integer nEntropic(min = 2) = 2
    "Points of the entropic curve" annotation (Dialog(group = "Open circuit"));
  parameter Units.Fraction dOCVdTGrid[nEntropic] = linspace(0, 1, nEntropic)
    "States of charge of the entropic curve" annotation (Dialog(group = "Open circuit"));
  parameter Units.EntropicCoefficient dOCVdT[nEntropic] = fill(0, nEntropic)
    "Entropic coefficient of a new cell" annotation (Dialog(group = "Open circuit"));
  parameter Boolean entropicShift = false
    "Let dOCVdT shift the OCV curve, which then holds at 25 degC" annotation (Dialog(group = "Open circuit"));
  parameter Integer nSoc(min = 2) = 2
    "States of charge in the resistance maps" annotation (Dialog(group = "Circuit"));
  parameter Integer nTemperature(min = 1) = 1
    "Temperatures in the resistance maps" annotation (Dialog(group = "Circuit"));
  parameter Units.Fraction socGrid[nSoc] = linspace(0, 1, nSoc)
    "States of charge of the resistance maps" annotation (Dialog(group = "Circuit"));
  parameter Units.Temperature temperatureGrid[nTemperature] = fill(298.15, nTemperature)
    "Temperatures of the resistance maps" annotation (Dialog(group = "Circuit"));
  parameter Units.Resistance Rdischarge[nSoc, nTemperature](each min = 1e-9) = fill(1e-3, nSoc, nTemperature)
    "Series resistance of a new cell on discharge" annotation (Dialog(group = "Circuit"));
  parameter Units.Resistance Rcharge[nSoc, nTemperature](each min = 1e-9) = fill(1e-3, nSoc, nTemperature)
    "Series resistance of a new cell on charge" annotation (Dialog(group = "Circuit"));
  parameter Units.MolarEnergy activationEnergy(min = 0) = 0
    "Arrhenius slope of diffusionTime, and of maps that have one temperature" annotation (Dialog(group = "Circuit", enable = nTemperature == 1 or nDiffusion > 0));
  parameter Integer nPairs(min = 0) = 0
    "RC pairs" annotation (Dialog(group = "Circuit"));
  parameter Units.Resistance Rpair[nPairs, nSoc, nTemperature](each min = 1e-9) = fill(1e-3, nPairs, nSoc, nTemperature)
    "Resistance of each RC pair" annotation (Dialog(group = "Circuit", enable = nPairs > 0));
  parameter Units.Time tauPair[nPairs](each min = 1e-6) = fill(30, nPairs)
    "Time constant of each RC pair" annotation (Dialog(group = "Circuit", enable = nPairs > 0));
  parameter Integer nDiffusion(min = 0) = 0
    "Diffusion lags" annotation (Dialog(group = "Circuit"));
  parameter Units.Time diffusionTime[nDiffusion](each min = 1e-3) = fill(200, nDiffusion)
    "At 25 degC, how many seconds of load the maps are read ahead of the mean charge" annotation (Dialog(group = "Circuit", enable = nDiffusion > 0));
  parameter Boolean use_tafelVoltage = false "The series resistance falls with the current"
    annotation (Evaluate = true, Dialog(group = "Current dependence"));
  parameter Units.Voltage tafelVoltage(min = 0) = 0 "Overpotential from which the charge-transfer resistance falls"
    annotation (Dialog(group = "Current dependence", enable = use_tafelVoltage));
  parameter Units.Resistance Rohmic(min = 0) = 0 "Part of the series resistance that does not depend on the current"
    annotation (Dialog(group = "Current dependence", enable = use_tafelVoltage));
  parameter Units.Current mapCurrent(min = 1e-6) = 1 "Current of one cell at which the resistance maps hold"
    annotation (Dialog(group = "Current dependence", enable = use_tafelVoltage));
  parameter Integer nHysteresis(min = 0) = 0
    "Points of the hysteresis curve; 0 is off" annotation (Dialog(group = "Hysteresis"));
  parameter Units.Fraction hysteresisGrid[nHysteresis] = {(i - 1)/max(nHysteresis - 1, 1) for i in 1:nHysteresis}
    "States of charge of the hysteresis curve" annotation (Dialog(group = "Hysteresis", enable = nHysteresis > 1));
  parameter Units.Voltage hysteresis[nHysteresis](each min = 0) = fill(0.01, nHysteresis)
    "Half the gap between the rest voltages after a charge and after a discharge"
    annotation (Dialog(group = "Hysteresis", enable = nHysteresis > 0));
  parameter Units.Fraction hysteresisSpan(min = 1e-4) = 0.05 "Change in the state of charge that goes 63 % of the way to the other branch"
    annotation (Dialog(group = "Hysteresis", enable = nHysteresis > 0));
  parameter Units.Fraction sohAged(min = 0.1, max = 0.9999) = 0.8
    "State of health at which the aged maps hold" annotation (Dialog(group = "Age"));
  parameter Units.EntropicCoefficient dOCVdTAged[nEntropic] = fill(1, nEntropic)
    "Entropic coefficient of an aged cell; 1 V/K takes the new cell's" annotation (Dialog(group = "Age"));
  parameter Units.Resistance RdischargeAged[nSoc, nTemperature](each min = 0) = fill(0, nSoc, nTemperature)
    "Series resistance of an aged cell on discharge; 0 takes the new cell's" annotation (Dialog(group = "Age"));
  parameter Units.Resistance RchargeAged[nSoc, nTemperature](each min = 0) = fill(0, nSoc, nTemperature)
    "Series resistance of an aged cell on charge; 0 takes the new cell's" annotation (Dialog(group = "Age"));
  annotation (
    defaultComponentPrefixes = "parameter",
    Icon(graphics = {
      Rectangle(extent = {{-100, -70}, {100, 70}}, fillColor = {255, 240, 200}, fillPattern = FillPattern.Solid),
      Line(points = {{-100, 25}, {100, 25}, {100, -25}, {-100, -25}}, color = {0, 0, 0}),
      Line(points = {{-30, 70}, {-30, -70}}, color = {0, 0, 0}),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p><a href=\"modelica://BatteryThermal.Electrical.EquivalentCircuit\">Electrical.EquivalentCircuit</a> says how the
values are used. Tables are parameter arrays, so they stay settable in an FMU. For the same reason an aged table has
a marker as its default, and is not bound to the new table. The defaults are illustrative.</p>
</html>"));
end CellData;

within BatteryThermal.Interfaces;
partial model CellParameters "The electrical description of a cell, and how many there are"
  parameter Units.Charge capacity(min = 1e-6) = 23400
    "Capacity of one new cell" annotation (Dialog(group = "Cell"));
  parameter Units.Fraction soc_start(min = 0, max = 1) = 1
    "State of charge at the start" annotation (Dialog(group = "Cell"));
  parameter Real cellsInSeries(min = 1) = 1
    "Cells in series" annotation (Dialog(group = "Cell"));
  parameter Real cellsInParallel(min = 1) = 1
    "Cells in parallel" annotation (Dialog(group = "Cell"));
  parameter Boolean measuredVoltage = false
    "Take the heat from V_measured, not from the circuit" annotation (Dialog(group = "Cell"));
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
    "Arrhenius slope of diffusionTime, and of maps that have one temperature" annotation (Dialog(group = "Circuit"));
  parameter Integer nPairs(min = 0) = 0
    "RC pairs" annotation (Dialog(group = "Circuit"));
  parameter Units.Resistance Rpair[nPairs, nSoc, nTemperature](each min = 1e-9) = fill(1e-3, nPairs, nSoc, nTemperature)
    "Resistance of each RC pair" annotation (Dialog(group = "Circuit"));
  parameter Units.Time tauPair[nPairs](each min = 1e-6) = fill(30, nPairs)
    "Time constant of each RC pair" annotation (Dialog(group = "Circuit"));
  parameter Integer nDiffusion(min = 0) = 0
    "Diffusion lags" annotation (Dialog(group = "Circuit"));
  parameter Units.Time diffusionTime[nDiffusion](each min = 1e-3) = fill(200, nDiffusion)
    "At 25 degC, how many seconds of load the maps are read ahead of the mean charge" annotation (Dialog(group = "Circuit"));
  parameter Units.Fraction soh(min = 0.1, max = 1) = 1
    "State of health: capacity now over capacity when new" annotation (Dialog(group = "Age"));
  parameter Units.Fraction sohAged(min = 0.1, max = 0.9999) = 0.8
    "State of health at which the aged maps hold" annotation (Dialog(group = "Age"));
  parameter Units.EntropicCoefficient dOCVdTAged[nEntropic] = fill(0, nEntropic)
    "Entropic coefficient of an aged cell" annotation (Dialog(group = "Age"));
  parameter Units.Resistance RdischargeAged[nSoc, nTemperature](each min = 1e-9) = fill(1e-3, nSoc, nTemperature)
    "Series resistance of an aged cell on discharge" annotation (Dialog(group = "Age"));
  parameter Units.Resistance RchargeAged[nSoc, nTemperature](each min = 1e-9) = fill(1e-3, nSoc, nTemperature)
    "Series resistance of an aged cell on charge" annotation (Dialog(group = "Age"));
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>Tables are parameter arrays, so they stay settable in an FMU. The defaults are illustrative.</p>
</html>"));
end CellParameters;

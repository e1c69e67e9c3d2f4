within BatteryThermal.Interfaces;
partial model CellParameters "The fields of a cell's record, each as a parameter of its own"
  extends Data.CellData;
  extends CellState;
protected
  final parameter Data.CellData cellData(
    capacity = capacity, nOcv = nOcv, ocvGrid = ocvGrid, ocv = ocv, nEntropic = nEntropic, dOCVdTGrid = dOCVdTGrid,
    dOCVdT = dOCVdT, entropicShift = entropicShift, nSoc = nSoc, nTemperature = nTemperature, socGrid = socGrid,
    temperatureGrid = temperatureGrid, Rdischarge = Rdischarge, Rcharge = Rcharge,
    activationEnergy = activationEnergy, nPairs = nPairs, Rpair = Rpair, tauPair = tauPair, nDiffusion = nDiffusion,
    diffusionTime = diffusionTime, use_tafelVoltage = use_tafelVoltage, tafelVoltage = tafelVoltage,
    Rohmic = Rohmic, mapCurrent = mapCurrent, nHysteresis = nHysteresis, hysteresisGrid = hysteresisGrid,
    hysteresis = hysteresis, hysteresisSpan = hysteresisSpan, sohAged = sohAged, dOCVdTAged = dOCVdTAged,
    RdischargeAged = RdischargeAged, RchargeAged = RchargeAged);
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>Scenarios and FMUs use these short names. <code>cellData</code> gathers them for the circuit.</p>
</html>"));
end CellParameters;

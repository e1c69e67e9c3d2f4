# A model of the Panasonic 18650PF that predicts its temperature from the current alone, from 0 to 25 degC.
#
# Data: P. Kollmeyer, University of Wisconsin-Madison, "Panasonic 18650PF Li-ion Battery Data",
# Mendeley Data, 2018, doi:10.17632/wykht8y7tg.1. It is not included: `--data` names the folder that holds
# panasonic_18650pf/. The result is parameters.yaml.
version: 1
title: Panasonic 18650PF (data of P. Kollmeyer, University of Wisconsin-Madison)
model: LumpedCell
parameters:
  # Only their products with cp and h count.
  mass: 47.5 g
  area: 43.3 cm^2
  # Where the fit starts.
  sensorLag: [10 s]
  # Round values, chosen by trial. A fit cannot tell them from the maps.
  diffusionTime: [200 s]
  activationEnergy: 25 kJ/mol
steps:
  - ocv: {data: panasonic_18650pf/25degC_c20.mat, branch: discharge}
  - hppc:
      pairs: [5 s, 60 s, 600 s]
      data:
        - {file: panasonic_18650pf/25degC_hppc.mat, soc: 1}
        - {file: panasonic_18650pf/10degC_hppc.mat, soc: 1}
        - {file: panasonic_18650pf/0degC_hppc.mat, soc: 1}
        - {file: panasonic_18650pf/n10degC_hppc.mat, soc: 1}
        - {file: panasonic_18650pf/n20degC_hppc.mat, soc: 1}
  - fit:
      name: thermal
      estimate: [cp, h, sensorLag, dOCVdT]
      voltage: measured
      data: &fitted
        # The chamber's channel is coarse or empty, so the air is the cell's first reading.
        - {file: panasonic_18650pf/25degC_us06.mat, soc: 1, T_ambient: initial}
        - {file: panasonic_18650pf/25degC_hwfet.mat, soc: 1, T_ambient: initial}
        - {file: panasonic_18650pf/0degC_us06.mat, soc: 1, T_ambient: initial}
  # Pulses of 10 s say little about a load of minutes, so the drive cycles refine the circuit.
  - fit:
      name: circuit
      estimate: [Rdischarge, Rpair]
      voltage: predicted
      data: *fitted
  - validate:
      name: measured_voltage
      voltage: measured
      data: &unseen
        - {file: panasonic_18650pf/25degC_mixed.mat, soc: 1, T_ambient: initial}
        # At 7433 s the test was paused for 36 h, and the cell cooled by 5 K, so the rest is left out.
        - {file: panasonic_18650pf/0degC_mixed.mat, soc: 1, T_ambient: initial, window: [0 s, 7400 s]}
  - validate: {name: current_alone, voltage: predicted, data: *unseen}
  - export: {file: panasonic_18650pf.fmu}

# A Samsung 30Q in room air from 1C to 4C, where it warms by 11 to 41 K. The heat comes from the measured voltage.
#
# Data: ARTS-Lab, "dataset-electrothermal-deformation-characterization-for-samsung-30Q-cell", cell S001,
# CC BY-SA 4.0. It is not included: `--data` names the folder that holds samsung_30q/.
# Each rate is predicted from a fit to the other three. The last step then fits all four, for parameters.yaml.
#
# A surface sensor cannot tell a large heat capacity from a hot core or a loose sensor, so those have priors.
# There is no circuit here: to predict from the current alone, add an `hppc` step or fit the resistances.
version: 1
title: Samsung 30Q from 1C to 4C (data of the ARTS-Lab)
model: CylindricalCell
parameters:
  diameter: 18 mm
  height: 65 mm
  mass: 46 g # assumed
  # Still air: natural convection and radiation cool the side. The ends' value is assumed.
  h: 0 W/(m2 K)
  hEnds: 10 W/(m2 K)
  emissivity: 0.9 # assumed, for a plastic sleeve
  kAxial: 30 W/(m K) # assumed
  dOCVdTGrid: [0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1]
steps:
  - ocv:
      branch: discharge
      data:
        file: samsung_30q/Q30_S001_C10.csv
        soc: 1
        columns: &columns
          time: {column: 1, unit: s}
          current: {column: 2, unit: A}
          voltage: {column: 3, unit: V}
          T_surface: {column: 5, unit: degC}
          T_ambient: {column: 7, unit: degC}
  - fit: &fit
      name: without_1C
      estimate: [cp, cpSlope, kRadial, sensorCoupling, sensorLag, hNatural, dOCVdT]
      priors:
        cp: [850 J/(kg K), 1200 J/(kg K)]
        cpSlope: [0.001 1/K, 0.008 1/K]
        kRadial: [0.25 W/(m K), 1 W/(m K)]
        sensorCoupling: [0.5, 1]
      # Every fit starts afresh, so that it owes nothing to the rate that it leaves out.
      parameters: {sensorLag: 10 s, hNatural: 3 W/(m2 K), dOCVdT: 0 V/K}
      # At rest, the cell's sensor reads 0.3 to 0.4 K above the air's.
      per_recording: sensor_offset
      data:
        - &2C {file: samsung_30q/Q30_S001_2C.csv, soc: 1, columns: *columns}
        - &3C {file: samsung_30q/Q30_S001_3C.csv, soc: 1, columns: *columns}
        - &4C {file: samsung_30q/Q30_S001_4C.csv, soc: 1, columns: *columns}
  - validate:
      name: unseen_1C
      per_recording: sensor_offset
      data: &1C {file: samsung_30q/Q30_S001_1C.csv, soc: 1, columns: *columns}
  - fit: {<<: *fit, name: without_2C, data: [*1C, *3C, *4C]}
  - validate: {name: unseen_2C, per_recording: sensor_offset, data: *2C}
  - fit: {<<: *fit, name: without_3C, data: [*1C, *2C, *4C]}
  - validate: {name: unseen_3C, per_recording: sensor_offset, data: *3C}
  - fit: {<<: *fit, name: without_4C, data: [*1C, *2C, *3C]}
  - validate: {name: unseen_4C, per_recording: sensor_offset, data: *4C}
  - fit: {<<: *fit, name: all_rates, data: [*1C, *2C, *3C, *4C]}

# One stream winds along the four rows of a 12s4p module. All values are illustrative.
version: 1
title: The hottest cell of a module, by scatter and coolant flow (illustrative values)
model: CellPack
parameters_from: parameters/illustrative_21700.yaml
parameters:
  nSeries: 12
  nParallel: 4
  resistanceScatter: 5 %
  capacityScatter: 1 %
  channelsInSeries: on
  kAir: 0.005 W/K
  kSeries: 0.05 W/K
  kParallel: 0.05 W/K
  CthHousing: 10 J/K
  Rtab: 0.5 mOhm
  Rrail: 0.3 mOhm
  Rlink: 0.2 mOhm
  kPlate: 0.6 W/K
  kChannel: 1.5 W/K
  massFlowNominal: 10 g/s
  flowExponent: 0.5
  coolantCp: 3400 J/(kg*K)
  coolantMass: 5 g
illustrative: [kAir, kSeries, kParallel, CthHousing, Rtab, Rrail, Rlink, kPlate, kChannel, massFlowNominal,
  flowExponent, coolantCp, coolantMass, resistanceScatter, capacityScatter]
steps:
  - simulate:
      every: 10 s
      protocol: &discharge
        - {current: 2C, T_ambient: 25 degC, inputs: {massFlow: 10 g/s, T_coolant: 25 degC}, for: 25 min}
        - {for: 10 min}
  - sweep:
      grid:
        resistanceScatter: [0 %, 5 %, 10 %, 15 %]
        massFlow: [2 g/s, 5 g/s, 10 g/s, 20 g/s, 40 g/s]
        scatterSeed: [0, 1, 2]
      every: 30 s
      protocol: *discharge
  - reduce: {file: module.fmu, limit: 1 K}

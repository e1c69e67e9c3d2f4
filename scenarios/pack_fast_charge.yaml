# The charger asks for 2C. The pack's controller allows less while its coldest cell is cold, and holds its highest
# cell at 4.2 V. All values are illustrative.
version: 1
title: A fast charge from −10 °C, with and without preheating (illustrative values)
model: CellPack
parameters_from: parameters/illustrative_21700.yaml
parameters:
  nSeries: 6
  nParallel: 3
  soc_start: 10 %
  resistanceScatter: 5 %
  capacityScatter: 1 %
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
  chargeLimitGrid: [-10 degC, 0 degC, 10 degC, 25 degC, 45 degC, 55 degC]
  chargeLimit: [1 A, 2 A, 5 A, 10 A, 10 A, 0 A]
  V_chargeLimit: 4.2 V
  heaterPower: 90 W
  T_heaterOn: 15 degC
  T_heaterOff: 25 degC
  pumpThermostat: on
  T_pumpOn: 38 degC
  T_pumpOff: 34 degC
illustrative: [kAir, kSeries, kParallel, CthHousing, Rtab, Rrail, Rlink, kPlate, kChannel, massFlowNominal,
  flowExponent, coolantCp, coolantMass, resistanceScatter, capacityScatter, chargeLimitGrid, chargeLimit,
  V_chargeLimit, heaterPower, T_heaterOn, T_heaterOff, T_pumpOn, T_pumpOff]
steps:
  - simulate:
      name: cold
      parameters: {heaterPower: 0 W}
      every: 10 s
      protocol:
        - &charge
          current: -2C
          T_ambient: -10 degC
          inputs: {massFlow: 30 g/s, T_coolant: 25 degC}
          until: {soc: 80 %}
  - simulate:
      name: preheated
      every: 10 s
      protocol:
        - {T_ambient: -10 degC, until: {T_min: 20 degC}}
        - *charge

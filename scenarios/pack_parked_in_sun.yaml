# The PHEV pack of Shi, Smith, Wood and Pesaran (NREL/CP-5400-63898) in a car that stands in the sun from
# the morning, and is driven home in the afternoon. The cabin, the cells and the day are illustrative.
#
# The pack is cooled by cabin air, so the parked cabin heats it. There is no air conditioning in the model.
version: 1
title: Parked in the sun, and then driven
parameters_from: parameters/phev.yaml
illustrative: [capacity, ocv, Rdischarge, Rcharge, dOCVdT]
parameters:
  capacity: 45 Ah
  cellsInSeries: 96
  ocv: 3.7 V
  Rdischarge: 0.5 mOhm
  Rcharge: 0.5 mOhm
  dOCVdT: 0 mV/K
steps:
  - simulate:
      every: 30 s
      soc: 0.95
      protocol:
        - {T_ambient: 24 degC, solar: 300 W/m2, for: 2 h}
        - {T_ambient: 29 degC, solar: 700 W/m2, for: 2 h}
        - {T_ambient: 33 degC, solar: 900 W/m2, for: 3 h}
        - {T_ambient: 34 degC, solar: 600 W/m2, for: 2 h}
        - repeat: 20
          protocol:
            - {power: 60 kW, solar: 300 W/m2, for: 15 s}
            - {power: 14 kW, for: 80 s}
            - {power: -25 kW, for: 10 s}
            - {for: 15 s}
        - {T_ambient: 26 degC, solar: 0 W/m2, for: 6 h}

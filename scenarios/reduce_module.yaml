version: 1
title: A row of 96 cells in a stream of air, and the pack of three zones that stands in for it
model: Module
parameters:
  nCells: 96
  CthCell: 272 J/K
  Rcontact: 4 K/W
  kStream: 0.5 W/K
  massFlow: 40 g/s
  capacity: 6.5 Ah
  ocv: 3.3 V
  Rdischarge: 8 mOhm
  Rcharge: 8 mOhm
illustrative: [CthCell, Rcontact, kStream, massFlow, capacity, ocv, Rdischarge, Rcharge]
steps:
  - simulate:
      every: 10 s
      protocol:
        - {current: 2C, T_ambient: 25 degC, for: 25 min}
        - {for: 30 min}
  - reduce: {file: pack.fmu, limit: 0.5 K}

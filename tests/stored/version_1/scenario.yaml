version: 1
title: Stored by format version 1 (simulated)
model: TwoResistorCell
parameters:
  Cth: 272 J/K
  capacity: 6.5 Ah
  ocv: [3.0 V, 3.3 V, 3.5 V]
  Rdischarge: 2 mOhm
published: [Cth]
illustrative: [ocv, Rdischarge]
steps:
  - fit:
      estimate: [Rcond, Rconv]
      rig:
        parameters: {Rcond: 1.5 K/W, Rconv: 3 K/W}
        noise: 0.02 K
        every: 20 s
        seed: 1
        protocol:
          - {heat: 1 W, T_ambient: 25 degC, for: 2 h}
          - {for: 1 h}
  - simulate:
      name: discharge
      every: 60 s
      protocol:
        - {current: 2C, T_ambient: 20 degC, until: {soc: 0.5}}
        - {repeat: 2, protocol: [{power: 10 W, for: 30 s}, {for: 30 s}]}
  - steady: {inputs: {heat: 1 W, T_ambient: 300 K}}

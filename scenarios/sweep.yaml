version: 1
title: How hot a cell gets under pulses, and how sure that is
model: TwoResistorCell
parameters:
  capacity: 6.5 Ah
  Rdischarge: 2 mOhm
  Rcharge: 2 mOhm
  dOCVdT: 0 mV/K
  Cth: 272 J/K
  Rcond: 1 K/W
  Rconv: 2 K/W
illustrative: [capacity, Rdischarge, Rcharge, dOCVdT, Cth]
steps:
  - fit:
      estimate: [Cth, Rcond, Rconv]
      rig:
        parameters: {Cth: 272 J/K, Rcond: 1.8 K/W, Rconv: 3.371 K/W}
        sensors: [T_surface, T_core]
        noise: 0.2 K
        every: 30 s
        protocol:
          - {heat: 1 W, T_ambient: 25 degC, for: 40 min}
          - {for: 20 min}
  - sweep:
      name: prediction
      draw_from: fit
      samples: 200
      soc: 50 %
      every: 10 s
      protocol: &pulses
        - repeat: 180
          protocol:
            - {current: 5C, T_ambient: 25 degC, for: 10 s}
            - {current: -5C, for: 10 s}
        - {for: 30 min}
  - sweep:
      name: load_and_cooling
      grid:
        scale: {from: 0.5, to: 1.5, count: 6}
        Rconv: {from: 0.5 K/W, to: 4 K/W, count: 8}
      soc: 50 %
      every: 10 s
      protocol: *pulses
  - sweep:
      name: batch
      cells:
        new: {}
        worn: {Rdischarge: 3 mOhm, Rcharge: 3 mOhm}
      latin_hypercube:
        T_ambient: {from: 20 degC, to: 25 degC}
        Rconv: {from: 3 K/W, to: 4 K/W}
      samples: 50
      soc: 50 %
      every: 10 s
      protocol: *pulses

# The campaign of "Methodology for thermal modelling of lithium-ion batteries", on the virtual rig.
#
# Every log here is simulated, and the steps know nothing of the rig's true values.
# To characterise your own cell, replace each `rig` with `data: your_file.csv`.
version: 1
title: A 6.5 Ah LFP cell, from its tests to an FMU (simulated)
model: TwoResistorCell
steps:
  - ocv:
      rig:
        voltage_noise: 0.2 mV
        parameters: &cell
          # Published.
          capacity: 6.5 Ah
          Cth: 272 J/K
          Rcond: 1.8 K/W
          Rconv: 3.371 K/W
          # Inferred: 30 A at f0 gave 0.879 W, so R0 is 0.977 mOhm. The first RC pair holds a little of that.
          Rdischarge: 0.97 mOhm
          Rcharge: 0.97 mOhm
          # Illustrative: the paper has these only as figures, or not at all.
          ocvGrid: [0, 0.03, 0.1, 0.25, 0.4, 0.65, 0.75, 0.95, 0.99, 1]
          ocv: [2.7 V, 3.0 V, 3.2 V, 3.26 V, 3.29 V, 3.3 V, 3.33 V, 3.34 V, 3.4 V, 3.5 V]
          dOCVdTGrid: &socs [0, 0.15, 0.3, 0.45, 0.58, 0.7, 0.85, 1]
          dOCVdT: [-0.4 mV/K, -0.2 mV/K, -0.05 mV/K, 0.1 mV/K, 0.12 mV/K, 0.08 mV/K, 0.04 mV/K, 0.02 mV/K]
          activationEnergy: 20 kJ/mol
          # The fast pair (charge transfer) gives the spectrum's arc, and the slow one (diffusion) its tail.
          tauPair: [3 ms, 1.2 s]
          Rpair: 0.75 mOhm
  - eis:
      rig: {parameters: *cell, soc: 0.5, noise: 0.05 %}
  - entropic:
      rig:
        parameters: *cell
        socs: *socs
        temperatures: [18 degC, 32 degC, 18 degC]
        noise: 0.02 K
        voltage_noise: 0.02 mV
        self_discharge: 10 uV/h
  # Not in the paper. With it, the FMU also predicts heat from the current alone.
  - hppc:
      pairs: 1
      rig: {parameters: *cell, current: 3C, noise: 0.02 K, voltage_noise: 0.1 mV}
  - insulated:
      heat: 0.543 W
      rig: {parameters: *cell, noise: 0.02 K, seed: 1}
  - power_pulse:
      current_rms: 30 A
      rig: {parameters: *cell, noise: 0.02 K, seed: 2}
  - validate:
      rig:
        parameters: *cell
        noise: 0.02 K
        voltage_noise: 0.2 mV
        seed: 3
        protocol:
          - {T_ambient: 25 degC, for: 2 min}
          - {current: 3C, until: {soc: 0}}
          - {for: 30 min}
  - export: {file: cell.fmu}

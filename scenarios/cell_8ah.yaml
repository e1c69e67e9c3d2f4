# The 8 Ah LMO/graphite cell of Liu, Ouyang, Lu, Li and Han, J. Therm. Anal. Calorim., 2014, new and aged.
#
# The paper shows its maps only as figures, so the shapes below are illustrative. Their means are calibrated
# on its 1C rows, and dOCV/dT at 0 % is its own. The 2C and 4C heats are then predictions; the paper has
# 1.756 and 6.721 W when new, and 1.851 and 7.216 W when aged. Its 1C is 8 A, from the nominal capacity.
version: 1
title: Heat generation of an 8 Ah cell, new and aged
model: LumpedCell
published: [capacity, sohAged, mass, area, cp, h]
illustrative: [ocv, dOCVdT, dOCVdTAged, Rdischarge, RdischargeAged, Rcharge, RchargeAged]
parameters:
  capacity: 8.727 Ah
  sohAged: 0.92
  mass: 0.295 kg
  area: 0.037 m^2
  cp: 939.7 J/(kg K)
  h: 24.927 W/(m^2 K)
  # Rows are at even steps from empty to full.
  ocv: [3.40 V, 3.70 V, 3.82 V, 3.90 V, 3.96 V, 4.00 V, 4.04 V, 4.09 V, 4.18 V]
  temperatureGrid: [5 degC, 25 degC, 45 degC]
  dOCVdT: [-313.0 uV/K, -185.7 uV/K, -65.7 uV/K, -25.7 uV/K, -5.7 uV/K, 40.0 uV/K, 86.0 uV/K, 50.0 uV/K, 20.0 uV/K]
  Rdischarge:
    - [26.313 mOhm, 12.480 mOhm, 5.205 mOhm]
    - [16.016 mOhm, 7.596 mOhm, 3.168 mOhm]
    - [13.156 mOhm, 6.240 mOhm, 2.602 mOhm]
    - [12.012 mOhm, 5.697 mOhm, 2.376 mOhm]
    - [11.440 mOhm, 5.426 mOhm, 2.263 mOhm]
    - [11.440 mOhm, 5.426 mOhm, 2.263 mOhm]
    - [11.440 mOhm, 5.426 mOhm, 2.263 mOhm]
    - [11.440 mOhm, 5.426 mOhm, 2.263 mOhm]
    - [11.440 mOhm, 5.426 mOhm, 2.263 mOhm]
  Rcharge:
    - [11.000 mOhm, 5.207 mOhm, 2.155 mOhm]
    - [9.308 mOhm, 4.406 mOhm, 1.824 mOhm]
    - [8.462 mOhm, 4.005 mOhm, 1.658 mOhm]
    - [8.462 mOhm, 4.005 mOhm, 1.658 mOhm]
    - [8.462 mOhm, 4.005 mOhm, 1.658 mOhm]
    - [8.462 mOhm, 4.005 mOhm, 1.658 mOhm]
    - [8.462 mOhm, 4.005 mOhm, 1.658 mOhm]
    - [8.462 mOhm, 4.005 mOhm, 1.658 mOhm]
    - [8.462 mOhm, 4.005 mOhm, 1.658 mOhm]
  dOCVdTAged: [-313.0 uV/K, -180.7 uV/K, -60.7 uV/K, -20.7 uV/K, -0.7 uV/K, 60.0 uV/K, 130.0 uV/K, 60.0 uV/K, 20.0 uV/K]
  RdischargeAged:
    - [27.747 mOhm, 13.661 mOhm, 5.947 mOhm]
    - [16.889 mOhm, 8.315 mOhm, 3.620 mOhm]
    - [13.873 mOhm, 6.831 mOhm, 2.974 mOhm]
    - [12.667 mOhm, 6.237 mOhm, 2.715 mOhm]
    - [12.064 mOhm, 5.940 mOhm, 2.586 mOhm]
    - [12.064 mOhm, 5.940 mOhm, 2.586 mOhm]
    - [12.064 mOhm, 5.940 mOhm, 2.586 mOhm]
    - [12.064 mOhm, 5.940 mOhm, 2.586 mOhm]
    - [12.064 mOhm, 5.940 mOhm, 2.586 mOhm]
  RchargeAged:
    - [12.132 mOhm, 5.958 mOhm, 2.559 mOhm]
    - [10.265 mOhm, 5.042 mOhm, 2.165 mOhm]
    - [9.332 mOhm, 4.583 mOhm, 1.968 mOhm]
    - [9.332 mOhm, 4.583 mOhm, 1.968 mOhm]
    - [9.332 mOhm, 4.583 mOhm, 1.968 mOhm]
    - [9.332 mOhm, 4.583 mOhm, 1.968 mOhm]
    - [9.332 mOhm, 4.583 mOhm, 1.968 mOhm]
    - [9.332 mOhm, 4.583 mOhm, 1.968 mOhm]
    - [9.332 mOhm, 4.583 mOhm, 1.968 mOhm]
steps:
  # The paper's two tables.
  - heat_map: {name: temperatures, currents: 8 A, temperatures: [5 degC, 25 degC, 45 degC], soh: [1, 0.92]}
  - heat_map: {name: currents, currents: [8 A, -8 A, 16 A, 32 A], temperatures: 25 degC, soh: [1, 0.92]}

  # Its test campaign, simulated: the virtual rig hides the values above, and the steps find them again.
  - hppc:
      rig: &pulses
        current: 80 A
        socs: [0.03, 0.15, 0.275, 0.4, 0.525, 0.65, 0.775, 0.9, 1]
        noise: 0.02 K
        voltage_noise: 0.2 mV
  - hppc: {name: hppc_aged, soh: 0.92, rig: {<<: *pulses, seed: 1}}
  - entropic: {rig: &steps {noise: 0.02 K, voltage_noise: 0.02 mV, self_discharge: 20 uV/h}}
  - entropic: {name: entropic_aged, soh: 0.92, rig: {<<: *steps, seed: 1}}
  - cooling:
      voltage: predicted
      rest: 500 s
      rig:
        resolution: 0.016 K
        protocol:
          - {T_ambient: 25.2 degC, for: 1 min}
          - {current: 8 A, until: {soc: 0}}
          - {for: 20 min}
  - heat_map: {name: recovered, currents: [16 A, 32 A], temperatures: 25 degC, soh: [1, 0.92]}
  - validate:
      voltage: predicted
      channels: T_surface
      rig:
        - {resolution: 0.016 K, protocol: [{T_ambient: 25 degC, current: 16 A, until: {soc: 0}}]}
        - {resolution: 0.016 K, protocol: [{T_ambient: 25 degC, current: 32 A, until: {soc: 0}}]}
  - validate:
      name: validate_aged
      parameters: {soh: 0.92}
      voltage: predicted
      channels: T_surface
      rig: {resolution: 0.016 K, protocol: [{T_ambient: 25.3 degC, current: 8 A, until: {soc: 0}}]}

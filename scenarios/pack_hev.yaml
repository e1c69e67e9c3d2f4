# The HEV pack of Shi, Smith, Wood and Pesaran (NREL/CP-5400-63898), fitted to all its logs at once.
#
# The logs are simulated: minimum and maximum cell temperature in whole degrees, with messages dropped and
# twelve minutes missing. For your own pack, replace each `rig` with `data`.
version: 1
title: A three-zone HEV pack from its BMS logs (simulated)
model: ZonePack
published: [massShare]
illustrative: [capacity, ocv, Rdischarge, Rcharge, dOCVdT]
parameters:
  Cth: 30000 J/K # a first guess
  massShare: [0.1, 0.8, 0.1]
  capacity: 15 Ah
  cellsInSeries: 88
  ocv: 3.75 V
  Rdischarge: 1.8 mOhm
  Rcharge: 1.8 mOhm
  dOCVdT: 0 mV/K
  soc_start: 0.5
steps:
  - schedule:
      protocol: [ambient_step, cs_pulses]
  - fit:
      estimate: [Cth, kZone, kAmbient, kZoneFan, kAmbientFan]
      rig:
        - &bms
          protocol: ambient_step
          every: 60 s
          resolution: 1 K
          noise: 0.1 K
          dropped: 2 %
          parameters: &truth
            # Published: pack B at 0 °C. Its k23 with the fan on was not determined.
            Cth: 42100 J/K
            kZone: [0.087 W/K, 0.148 W/K]
            kAmbient: [0.368 W/K, 1.539 W/K, 0.385 W/K]
            kZoneFan: [2.798 W/K, 0 W/K]
            kAmbientFan: [1.014 W/K, 31.249 W/K, 1.975 W/K]
            # Illustrative.
            thermostat: on
            T_fanOn: 32 degC
            T_fanOff: 29 degC
        - <<: *bms
          protocol: {cs_pulses: {T_ambient: 20 degC}}
          every: 2 s
          outages: [[5.3 h, 5.5 h]]
          seed: 1
  - validate:
      limit: 0.5 K
      rig:
        <<: *bms
        protocol: {cs_pulses: {T_ambient: 30 degC}}
        every: 2 s
        seed: 2
  - export: {file: pack.fmu}

# The HEV scheme of Shi, Smith, Wood and Pesaran (NREL/CP-5400-63898), stage by stage, on simulated logs:
# one node for the total heat capacity, then three zones with the fan off, then with the fan on.
#
# An ambient step alone gives only capacity over conductance, so the first stage has a known heat too.
# pack_hev.yaml fits everything at once, which is the better way.
version: 1
title: A three-zone HEV pack, fitted in stages (simulated)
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
  - fit:
      name: total
      parameters: {massShare: [1], kAmbient: [2 W/K]}
      estimate: [Cth, kAmbient]
      keep: Cth
      rig: &fan_off
        - &bms
          protocol: ambient_step
          every: 60 s
          resolution: 1 K
          noise: 0.1 K
          parameters:
            # Published: pack B at 0 °C. Its k23 with the fan on was not determined.
            Cth: 42100 J/K
            massShare: [0.1, 0.8, 0.1]
            kZone: [0.087 W/K, 0.148 W/K]
            kAmbient: [0.368 W/K, 1.539 W/K, 0.385 W/K]
            kZoneFan: [2.798 W/K, 0 W/K]
            kAmbientFan: [1.014 W/K, 31.249 W/K, 1.975 W/K]
        - <<: *bms
          protocol: {cs_pulses: {T_ambient: 0 degC, rates: [2C, 3C], fan: off}}
          every: 2 s
          seed: 1
  - fit:
      name: fan_off
      estimate: [kZone, kAmbient]
      rig: *fan_off
  - fit:
      name: fan_on
      estimate: [kZoneFan, kAmbientFan]
      rig:
        <<: *bms
        protocol: {cs_pulses: {T_ambient: 0 degC, fan: on}}
        every: 2 s
        seed: 2
  - validate:
      limit: 1 K
      rig:
        <<: *bms
        protocol:
          - cs_pulses: {T_ambient: 20 degC, rates: [0.5C, 1C], rest: 0 s, fan: off}
          - cs_pulses: {T_ambient: 20 degC, rates: [1.5C, 2C, 2.5C], fan: on}
        every: 2 s
        seed: 3

# The PHEV scheme of Shi, Smith, Wood and Pesaran (NREL/CP-5400-63898), on simulated logs in half degrees.
# The shares of mass and of each coefficient are fixed. It estimates the total heat capacity, k_ab as
# sum(kAmbient) and k_bc as sum(kCabin), which are truly 84,375 J/K, 0.4 W/K and 16 W/K.
#
# k_ab is a fortieth of k_bc, and only the cabin's lag behind the air tells the two apart. The paper does
# not give the cabin's values, so they are estimated too, and k_ab gets a far wider interval than the rest.
version: 1
title: A PHEV pack in a cabin, from its BMS logs (simulated)
parameters_from: parameters/phev.yaml
illustrative: [capacity, ocv, Rdischarge, Rcharge, dOCVdT]
parameters:
  # First guesses, in the paper's proportions.
  Cth: 60000 J/K
  CthCabin: 50000 J/K
  kCabinAmbient: 40 W/K
  kAmbient: [0.48 W/K, 1.4 W/K, 0.12 W/K]
  kCabin: [2.4 W/K, 7 W/K, 0.6 W/K]
  capacity: 45 Ah
  cellsInSeries: 96
  ocv: 3.7 V
  Rdischarge: 0.5 mOhm
  Rcharge: 0.5 mOhm
  dOCVdT: 0 mV/K
  soc_start: 0.5
steps:
  - fit:
      estimate: [Cth, sum(kAmbient), sum(kCabin), CthCabin, kCabinAmbient]
      profile: sum(kAmbient)
      rig:
        - &bms
          protocol: ambient_step
          every: 60 s
          sensors: [T_min, T_max]
          resolution: 0.5 K
          noise: 0.1 K
          dropped: 2 %
          parameters:
            Cth: 84375 J/K
            CthCabin: 100000 J/K
            kCabinAmbient: 25 W/K
            kAmbient: [0.096 W/K, 0.28 W/K, 0.024 W/K]
            kCabin: [3.84 W/K, 11.2 W/K, 0.96 W/K]
        - <<: *bms
          protocol: {cs_pulses: {T_ambient: 0 degC, rates: [1C, 2C, 3C]}}
          every: 2 s
          seed: 1
  - validate:
      limit: 0.3 K
      rig:
        <<: *bms
        protocol: {cs_pulses: {T_ambient: 30 degC, rates: [1C, 2C, 3C]}}
        every: 2 s
        seed: 2

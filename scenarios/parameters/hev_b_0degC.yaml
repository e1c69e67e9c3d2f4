# HEV pack B at 0 °C, fan off and fan on: two rows of Table 1 in Shi, Smith, Wood and Pesaran,
# "A Multi-Node Thermal System Model for Lithium-Ion Battery Packs", NREL/CP-5400-63898, 2015.
# Its RMS errors are 1.208 K with the fan off and 1.709 K with it on. It gives no electrical data.
version: 1
title: HEV pack B at 0 °C
model: ZonePack
source: published
parameters:
  Cth: 42100 J/K
  massShare: [0.1, 0.8, 0.1]
  kZone: [0.087 W/K, 0.148 W/K]
  kAmbient: [0.368 W/K, 1.539 W/K, 0.385 W/K]
  kZoneFan:
    value: [2.798, 0.0]
    unit: W/K
    determined: [true, false]
    note: zero where the paper's fit ran down to less than 1e-4 W/K, which its data did not determine
  kAmbientFan: [1.014 W/K, 31.249 W/K, 1.975 W/K]

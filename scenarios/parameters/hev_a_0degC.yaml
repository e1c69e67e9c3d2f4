# HEV pack A at 0 °C, fan off and fan on: two rows of Table 1 in Shi, Smith, Wood and Pesaran,
# "A Multi-Node Thermal System Model for Lithium-Ion Battery Packs", NREL/CP-5400-63898, 2015.
# Its RMS errors are 1.176 K with the fan off and 1.208 K with it on. It gives no electrical data.
version: 1
title: HEV pack A at 0 °C
model: ZonePack
source: published
parameters:
  Cth: 42100 J/K
  massShare: [0.1, 0.8, 0.1]
  kZone: [0.081 W/K, 0.089 W/K]
  kAmbient: [0.124 W/K, 0.94 W/K, 0.274 W/K]
  kZoneFan: [0.658 W/K, 4.262 W/K]
  kAmbientFan:
    value: [0.818, 14.358, 0.0]
    unit: W/K
    determined: [true, true, false]
    note: zero where the paper's fit ran down to less than 1e-4 W/K, which its data did not determine

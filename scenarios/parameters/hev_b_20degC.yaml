# HEV pack B at 20 °C, fan off and fan on: two rows of Table 1 in Shi, Smith, Wood and Pesaran,
# "A Multi-Node Thermal System Model for Lithium-Ion Battery Packs", NREL/CP-5400-63898, 2015.
# Its RMS errors are 1.884 K with the fan off and 1.773 K with it on. It gives no electrical data.
version: 1
title: HEV pack B at 20 °C
model: ZonePack
source: published
parameters:
  Cth: 42100 J/K
  massShare: [0.1, 0.8, 0.1]
  kZone:
    value: [0.0, 0.289]
    unit: W/K
    determined: [false, true]
    note: zero where the paper's fit ran down to less than 1e-4 W/K, which its data did not determine
  kAmbient:
    value: [0.062, 2.245, 0.0]
    unit: W/K
    determined: [true, true, false]
    note: zero where the paper's fit ran down to less than 1e-4 W/K, which its data did not determine
  kZoneFan:
    value: [0.926, 0.0]
    unit: W/K
    determined: [true, false]
    note: zero where the paper's fit ran down to less than 1e-4 W/K, which its data did not determine
  kAmbientFan: [4.24 W/K, 13.896 W/K, 1.789 W/K]

# HEV pack A at 20 °C, fan off and fan on: two rows of Table 1 in Shi, Smith, Wood and Pesaran,
# "A Multi-Node Thermal System Model for Lithium-Ion Battery Packs", NREL/CP-5400-63898, 2015.
# Its RMS errors are 0.988 K with the fan off and 1.884 K with it on. It gives no electrical data.
version: 1
title: HEV pack A at 20 °C
model: ZonePack
source: published
parameters:
  Cth: 42100 J/K
  massShare: [0.1, 0.8, 0.1]
  kZone:
    value: [0.074, 0.0]
    unit: W/K
    determined: [true, false]
    note: zero where the paper's fit ran down to less than 1e-4 W/K, which its data did not determine
  kAmbient:
    value: [0.0, 0.683, 0.125]
    unit: W/K
    determined: [false, true, true]
    note: zero where the paper's fit ran down to less than 1e-4 W/K, which its data did not determine
  kZoneFan:
    value: [0.0, 2.823]
    unit: W/K
    determined: [false, true]
    note: zero where the paper's fit ran down to less than 1e-4 W/K, which its data did not determine
  kAmbientFan:
    value: [1.444, 11.978, 0.0]
    unit: W/K
    determined: [true, true, false]
    note: zero where the paper's fit ran down to less than 1e-4 W/K, which its data did not determine

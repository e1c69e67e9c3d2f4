# The PHEV pack of Shi, Smith, Wood and Pesaran, "A Multi-Node Thermal System Model for Lithium-Ion
# Battery Packs", NREL/CP-5400-63898, 2015: k_ab = 0.4 W/K and k_bc = 16 W/K, each shared 24 : 70 : 6.
# It has one set of coefficients, so the fan changes nothing here.
version: 1
title: PHEV pack in a cabin
model: PackInCabin
source: published
parameters:
  Cth: 84375 J/K
  massShare: [0.12, 0.76, 0.12]
  kAmbient: [0.096 W/K, 0.28 W/K, 0.024 W/K]
  kAmbientFan: [0.096 W/K, 0.28 W/K, 0.024 W/K]
  kCabin: [3.84 W/K, 11.2 W/K, 0.96 W/K]
  kCabinFan: [3.84 W/K, 11.2 W/K, 0.96 W/K]
  # The paper does not give these.
  kZone: {value: [0.5, 0.5], unit: W/K, source: illustrative}
  kZoneFan: {value: [0.5, 0.5], unit: W/K, source: illustrative}
  CthCabin: {value: 100000, unit: J/K, source: illustrative}
  kCabinAmbient: {value: 25, unit: W/K, source: illustrative}
  solarArea: {value: 0.7, unit: m2, source: illustrative}

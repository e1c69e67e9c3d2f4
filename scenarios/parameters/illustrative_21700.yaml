# A made-up cell of the 21700 format, in the form that a calibration writes. It describes no real product.
version: 1
title: An illustrative 5 Ah cylindrical cell
model: CylindricalCell
source: illustrative
parameters:
  capacity: 5 Ah
  ocvGrid: [0, 0.05, 0.1, 0.2, 0.4, 0.6, 0.8, 0.9, 1]
  ocv: [2.9 V, 3.2 V, 3.35 V, 3.49 V, 3.66 V, 3.84 V, 4.03 V, 4.09 V, 4.19 V]
  dOCVdT: 0 mV/K
  Rdischarge: 18 mOhm
  Rcharge: 18 mOhm
  Rpair: 8 mOhm
  tauPair: 30 s
  activationEnergy: 28 kJ/mol
  diameter: 21 mm
  height: 70 mm
  mass: 69 g
  cp: 1000 J/(kg*K)
  kRadial: 1 W/(m*K)
  kAxial: 25 W/(m*K)

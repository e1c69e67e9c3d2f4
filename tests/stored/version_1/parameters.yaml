version: 1
title: "Stored by format version 1 (simulated)"
model: "TwoResistorCell"
parameters:
  Cth:
    value: 272.0
    unit: "J/K"
    source: "published"
  capacity:
    value: 23400.0
    unit: "C"
    source: "given"
  ocv:
    value: [3.0, 3.3, 3.5]
    unit: "V"
    source: "illustrative"
  Rdischarge:
    value: 0.002
    unit: "Ohm"
    source: "illustrative"
  Rcond:
    value: 1.5028163984499607
    unit: "K/W"
    source: "fit"
    ci95: [1.4883149760410077, 1.5174591157160295]
    simulated: true
  Rconv:
    value: 2.999817911411972
    unit: "K/W"
    source: "fit"
    ci95: [2.9969683660144586, 3.0026701661837523]
    simulated: true

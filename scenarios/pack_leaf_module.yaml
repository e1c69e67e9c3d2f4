# Three Nissan Leaf modules in series, fitted on a 1C discharge and checked on a 2C discharge.
#
# Measured by G. Wiggins, S. Allu and H. Wang (ORNL), doi:10.5281/zenodo.2580327. The files are not shipped:
# run with `--data` at the folder that holds leaf_module/. Nothing of the 2C test is used before `validate`.
#
# The logs have no air temperature, open-circuit voltage or cool-down, so this assumes:
# - air at the first reading, throughout;
# - one constant resistance, which with the OCV curve comes from the 1C voltage itself;
# - no reversible heat;
# - three zones of equal mass and heat, of which only the outer two lose heat to the air.
version: 1
title: Three Leaf modules, fitted at 1C and checked at 2C (data by Wiggins, Allu and Wang, ORNL)
model: ZonePack
parameters:
  cellsInSeries: 6
  capacity: 55.5 Ah # what the discharge delivered; the rating is 65 Ah
  dOCVdT: 0 mV/K
  thermostat: off # there is no fan
  # First guesses.
  ocvGrid: [0, 0.03, 0.08, 0.15, 0.25, 0.4, 0.55, 0.7, 0.85, 0.93, 1]
  ocv: [3.4 V, 3.5 V, 3.6 V, 3.7 V, 3.75 V, 3.8 V, 3.9 V, 3.95 V, 4 V, 4.05 V, 4.14 V]
  Rdischarge: 1.5 mOhm
  Cth: 12000 J/K
  kAmbient: [1 W/K, 0 W/K, 1 W/K]
  kZone: 1 W/K
steps:
  - fit:
      name: electrical
      estimate: [ocv, Rdischarge]
      voltage: predicted
      channels: voltage
      data: &one_c
        file: leaf_module/module123-irdischarge-65ah-1_0c.csv
        soc: 1
        T_ambient: initial
  - fit:
      name: thermal
      estimate: [Cth, sum(kAmbient), sum(kZone)]
      data: *one_c
  - validate:
      data:
        file: leaf_module/module123-irdischarge-65ah-2_0c.csv
        soc: 1
        T_ambient: initial

# The hottest cell of a BMW i3's pack (96 cells of 60 Ah) on the road, from the current and the outside air.
#
# Measured by M. Steinstraeter and others (TU Munich), "Battery and Heating Data in Real Driving Cycles", IEEE
# DataPort. The files are not shipped: run with `--data` at the folder that holds bmw_i3/.
# Six trips are fitted and two are predicted. The last step then fits all eight, for parameters.yaml.
#
# Zone 1 is the terminals and busbars, which answer a burst of current within a minute. Zone 2 is the cells.
# The logs have whole degrees, no cool-down and nothing about the refrigerant, so this assumes:
# - no reaction heat;
# - 10 W/K to the air, a time constant of 6 h, which trips this short cannot determine;
# - 2 % of the heat capacity in zone 1, and 70 s for it to follow the cells;
# - a chiller that starts when the log shows 33 degC and stops at 30 degC, with its plate at 25 degC.
version: 1
title: The pack of a BMW i3 on the road (data by Steinstraeter and others, TU Munich)
model: ZonePack
parameters:
  cellsInSeries: 96
  capacity: 61.7 Ah # the trips' charge over their fall in state of charge
  dOCVdT: 0 mV/K
  tauPair: [15 s, 300 s]
  massShare: [0.02, 0.98]
  kZone: 55 W/K
  kZoneFan: 55 W/K
  kAmbient: [0 W/K, 10 W/K]
  kAmbientFan: [0 W/K, 10 W/K]
  thermostat: on # it switches the chiller
  T_fanOn: 32.5 degC
  T_fanOff: 30.5 degC
  # First guesses.
  ocvGrid: [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.85] # what the trips cover
  ocv: [3.78 V, 3.85 V, 3.89 V, 3.94 V, 3.99 V, 4.05 V, 4.07 V]
  Rdischarge: 0.8 mOhm
  Rcharge: 0.8 mOhm
  Rpair: 0.6 mOhm
  activationEnergy: 25 kJ/mol
  Cth: 200 kJ/K
  Rbusbar: 4 mOhm
  kChiller: 100 W/K
steps:
  - fit:
      name: electrical
      estimate: [ocv, Rdischarge, Rcharge, Rpair, activationEnergy]
      voltage: predicted
      channels: voltage
      data:
        - &A02 bmw_i3/TripA02.csv
        - &A07 bmw_i3/TripA07.csv
        - &A25 bmw_i3/TripA25.csv
        - &B11 bmw_i3/TripB11.csv
        - &B18 bmw_i3/TripB18.csv
        - &B33 bmw_i3/TripB33.csv
  - fit:
      name: thermal
      estimate: &thermal [Cth, Rbusbar, kChiller]
      voltage: predicted
      channels: T_max
      data:
        - *A02
        - *A07
        - *A25
        - *B11
        - *B18
        - *B33
        # The pack's second reading rises alike, and its rounding errors are its own.
        # TripA07 is left out, because the chiller does not switch by this reading.
        - {file: *A02, columns: &second {T_max: Battery Temperature}}
        - {file: *A25, columns: *second}
        - {file: *B11, columns: *second}
        - {file: *B18, columns: *second}
        - {file: *B33, columns: *second}
  - validate:
      voltage: predicted
      channels: T_max
      data:
        - &A15 bmw_i3/TripA15.csv
        - &B30 bmw_i3/TripB30.csv
  - fit:
      name: all_trips
      estimate: *thermal
      voltage: predicted
      channels: T_max
      data:
        - *A02
        - *A07
        - *A15
        - *A25
        - *B11
        - *B18
        - *B30
        - *B33
        - {file: *A02, columns: *second}
        - {file: *A15, columns: *second}
        - {file: *A25, columns: *second}
        - {file: *B11, columns: *second}
        - {file: *B18, columns: *second}
        - {file: *B30, columns: *second}
        - {file: *B33, columns: *second}

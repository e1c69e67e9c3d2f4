# The speed trace is made up, and the vehicle and the cabin have their illustrative defaults.
version: 1
title: Vehicle, pack, cabin and fan controller as four FMUs
model: ZonePack
parameters:
  T_start: 33 degC
  cellsInSeries: 96
  capacity: 60 Ah
  soc_start: 0.9
  ocv: [3.4 V, 4.1 V]
  Rdischarge: 2 mOhm
  Rcharge: 2 mOhm
  Cth: 84375 J/K
  massShare: [0.12, 0.76, 0.12]
  kAmbient: [1 W/K, 3 W/K, 0.3 W/K]
  kAmbientFan: [10 W/K, 28 W/K, 2.5 W/K]
published: [Cth, massShare]
illustrative: [cellsInSeries, capacity, ocv, Rdischarge, Rcharge, kAmbient, kAmbientFan]
steps:
  - cosimulate:
      name: coupled
      components:
        vehicle: {model: Vehicle}
        controller: {model: FanController}
        pack: {model: ZonePack}
        cabin: {model: Cabin}
      connections:
        pack.power: vehicle.power
        pack.fan: controller.fan
        pack.T_ambient: cabin.T_cabin
        cabin.Q_extra: pack.Q_lost
        controller.T: pack.T_max
      step: 0.1 s
      limit: 0.05 K
      inputs:
        vehicle.speed: {file: made_up_drive.csv}
        cabin.T_ambient: 25 degC
        cabin.solar: 300 W/m2
      ssp: vehicle.ssp
  # The same system, with the same values, compiled as one model.
  - simulate:
      name: as one model
      model: WholeVehicle
      protocol:
        - {profile: made_up_drive.csv, T_ambient: 25 degC, solar: 300 W/m2}

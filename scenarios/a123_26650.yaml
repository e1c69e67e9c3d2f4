# An A123 26650 with a thermocouple in its core, over two HEV drive cycles in a chamber at 8 degC.
#
# Data: R. Richardson and D. Howey, IEEE Transactions on Sustainable Energy 6(4), 2015, BSD-3. It is not
# included: `--data` names the folder that holds a123_26650/. Each fit takes cycle 1, and cycle 2 checks it.
#
# The first fit sees the surface alone, as most tests do, and the measured core then checks its band.
# The second sees the core too, and gives parameters.yaml.
version: 1
title: Core and surface of an A123 26650 (data of Richardson and Howey)
model: CylindricalCell
parameters:
  diameter: 26 mm
  height: 65 mm
  mass: 76 g
  hEnds: 0 W/(m2 K) # the side's coefficient stands for the ends too
  capacity: 2.3 Ah
  ocv: 3.3 V # flat, as the data's authors take it
  dOCVdT: 0 V/K
steps:
  - fit:
      name: surface_only
      estimate: [cp, kRadial, h]
      priors:
        cp: [800 J/(kg K), 1300 J/(kg K)]
        kRadial: [0.25 W/(m K), 1 W/(m K)]
      channels: T_surface
      data: &cycle_1
        file: a123_26650/Voltage_current_data.mat
        table: VC_data_1
        soc: 0.5
        columns: &electrical
          time: {column: 1, unit: s}
          current: {column: 2, unit: A}
          voltage: {column: 3, unit: V}
        with:
          file: a123_26650/Temperature_data.mat
          table: T_data_1
          columns: &thermal
            time: {column: 1, unit: s}
            T_surface: {column: 2, unit: degC}
            T_core: {column: 3, unit: degC}
            T_ambient: {column: 4, unit: degC}
  - validate:
      name: core_from_surface
      data: &cycle_2
        file: a123_26650/Voltage_current_data.mat
        table: VC_data_2
        soc: 0.5
        columns: *electrical
        with: {file: a123_26650/Temperature_data.mat, table: T_data_2, columns: *thermal}
  - fit: {name: with_core, estimate: [cp, kRadial, h], data: *cycle_1}
  - validate: {data: *cycle_2}

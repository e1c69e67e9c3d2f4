# Two unequal cells in parallel, charged and discharged at C/4: how do they share the current?
#
# Measured by A. Weng and others (github.com/wengandrew/current-imbalance, MIT licence). The files are not shipped:
# run with `--data` at the folder that holds parallel_pair/. Nothing is fitted to the log of the pair. The
# capacities and the tables are those published for each cell.
#
# No temperature was logged, and the tables do not depend on one. The thermal values have no effect on the currents.
version: 1
title: Two unequal cells in parallel (data by Weng and others)
model: CellPack
parameters:
  nSeries: 1
  nParallel: 2
  capacity: 1.88 Ah
  capacityFactor: [0.9734, 1.0266] # 1.83 and 1.93 Ah
published: [capacity, capacityFactor]
steps:
  - cell_tables:
      files: [parallel_pair/params_cell151805.csv, parallel_pair/params_cell152098.csv]
      soc: {column: soc, unit: "%"}
      resistance: {column: dcr, unit: Ohm}
  - current_sharing:
      data: {file: parallel_pair/expt_c_over_4.csv, discharge: negative, T_ambient: 25 degC}
      branches: [{column: current_1, unit: A}, {column: current_2, unit: A}]
      limit: 0.03 A

# Feng, He, Lu and Ouyang: "Research on Simplification of Simulating the Heat Conduction in the Lithium-ion
# Battery Core". The model's defaults are that paper's cell. The first run builds eleven FMUs, which takes
# some minutes.
version: 1
title: A 70 Ah core, lumped and layered, beside the published simulations
model: CoreInShell
steps:
  # 7.35 W inside, which is 1C.
  - steady:
      name: inner 0
      parameters: {unitCells: 0}
      inputs: &inner {heat: 7.35 W, T_ambient: 293 K}
      published: {T_faceX: 317.95 K, T_faceY: 319.18 K}
  - steady: {name: inner 1, parameters: {unitCells: 1}, inputs: *inner, maps: off}
  - steady:
      name: inner 2
      parameters: {unitCells: 2}
      inputs: *inner
  - steady: {name: inner 10, parameters: {unitCells: 10}, inputs: *inner, maps: off}
  - steady:
      name: inner 20
      parameters: {unitCells: 20}
      inputs: *inner
      published: {T_faceX: 318.06 K, T_faceY: 319.08 K}
      vtk: inner_20.vtk
  - compare:
      name: Peak temperature against unit cells
      steps: [inner 0, inner 1, inner 2, inner 10, inner 20]
      against: unitCells
      outputs: [T_faceX, T_faceY, T_core]

  # A heater at 323 K. Its size, 20 by 25 mm, is inferred: the paper gives none.
  - steady:
      name: plus x 0
      parameters: {unitCells: 0, heater: on}
      inputs: &air {T_ambient: 293 K}
      published: {"T_face[1]": 296.39 K, T_faceY: 296.91 K}
  - steady: {name: plus x 1, parameters: {unitCells: 1, heater: on}, inputs: *air, maps: off}
  - steady: {name: plus x 2, parameters: {unitCells: 2, heater: on}, inputs: *air, maps: off}
  - steady: {name: plus x 10, parameters: {unitCells: 10, heater: on}, inputs: *air, maps: off}
  - steady:
      name: plus x 20
      parameters: {unitCells: 20, heater: on}
      inputs: *air
      published: {"T_face[1]": 296.38 K, T_faceY: 296.90 K}
  - steady: {name: minus x 0, parameters: {unitCells: 0, heater: on, heaterOnPlusX: off}, inputs: *air, maps: off}
  - steady: {name: minus x 1, parameters: {unitCells: 1, heater: on, heaterOnPlusX: off}, inputs: *air, maps: off}
  - steady: {name: minus x 2, parameters: {unitCells: 2, heater: on, heaterOnPlusX: off}, inputs: *air, maps: off}
  - steady: {name: minus x 10, parameters: {unitCells: 10, heater: on, heaterOnPlusX: off}, inputs: *air, maps: off}
  - steady: {name: minus x 20, parameters: {unitCells: 20, heater: on, heaterOnPlusX: off}, inputs: *air, maps: off}
  - compare:
      name: Heater on plus x less heater on minus x
      steps: [plus x 0, plus x 1, plus x 2, plus x 10, plus x 20]
      minus: [minus x 0, minus x 1, minus x 2, minus x 10, minus x 20]
      against: unitCells
      outputs: [T_faceY, Q_heater]

  # The paper's adjusted conductivities.
  - steady:
      name: adjusted inner
      parameters: {kThrough: 1.15 W/(m K), kInPlane: 25 W/(m K)}
      inputs: *inner
      published: {T_faceX: 318.07 K, T_faceY: 319.06 K}
      maps: off
  - steady:
      name: adjusted plus x
      parameters: {kThrough: 1.15 W/(m K), kInPlane: 25 W/(m K), heater: on}
      inputs: *air
      published: {"T_face[1]": 296.46 K, T_faceY: 296.92 K}
      maps: off

  # 5000, 8647, 15000 and 30000 W/m3. The gap is smaller than the default mesh's error, so both are refined.
  - steady:
      name: 4.25 W 0
      parameters: &lumped {unitCells: 0, meshCells: 8}
      inputs: {heat: 4.25 W, T_ambient: 293 K}
      maps: off
  - steady:
      name: 4.25 W 20
      parameters: &layered {unitCells: 20, grading: 48}
      inputs: {heat: 4.25 W, T_ambient: 293 K}
      maps: off
  - steady: {name: 7.35 W 0, parameters: *lumped, inputs: {heat: 7.35 W, T_ambient: 293 K}, maps: off}
  - steady: {name: 7.35 W 20, parameters: *layered, inputs: {heat: 7.35 W, T_ambient: 293 K}, maps: off}
  - steady: {name: 12.75 W 0, parameters: *lumped, inputs: {heat: 12.75 W, T_ambient: 293 K}, maps: off}
  - steady: {name: 12.75 W 20, parameters: *layered, inputs: {heat: 12.75 W, T_ambient: 293 K}, maps: off}
  - steady: {name: 25.5 W 0, parameters: *lumped, inputs: {heat: 25.5 W, T_ambient: 293 K}, maps: off}
  - steady: {name: 25.5 W 20, parameters: *layered, inputs: {heat: 25.5 W, T_ambient: 293 K}, maps: off}
  - compare:
      name: Lumped less 20 unit cells
      steps: [4.25 W 0, 7.35 W 0, 12.75 W 0, 25.5 W 0]
      minus: [4.25 W 20, 7.35 W 20, 12.75 W 20, 25.5 W 20]
      against: heat
      outputs: [T_faceX, T_faceY]
      published:
        T_faceX: [-0.05 K, -0.11 K, -0.23 K, -0.45 K]
        T_faceY: [0.08 K, 0.10 K, 0.11 K, 0.22 K]

# Step 8 of "Methodology for thermal modelling of lithium-ion batteries": one isotropic body with no shell.
# The paper gives no size. This one holds the 186 cm3 that its 272 J/K imply, and the film coefficient gives
# its 3.371 K/W.
version: 1
title: The 6.5 Ah cell as one body, discharged at 7.69C
model: CoreInShell
parameters:
  shellCells: 0
  kThrough: 1.08 W/(m K)
  kInPlane: 1.08 W/(m K)
  density: 2089 kg/m3
  cp: 700 J/(kg K)
  capacity: 6.5 Ah
  thickness: 20 mm
  width: 80 mm
  height: 116.25 mm
  h: 11.2 W/(m2 K)
  ocv: 3.3 V
  Rdischarge: 3 mOhm
published: [kThrough, kInPlane, density, cp, capacity]
illustrative: [thickness, width, height, h, ocv, Rdischarge]
steps:
  - simulate:
      name: discharge
      every: 5 s
      protocol:
        - {current: 7.69C, T_ambient: 25 degC, until: {soc: 0}}
        - {for: 30 min}
  - steady:
      name: power pulse
      inputs: {heat: 0.879 W, T_ambient: 25 degC}
      vtk: body.vtk

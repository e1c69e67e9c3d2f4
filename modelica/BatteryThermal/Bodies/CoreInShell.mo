within BatteryThermal.Bodies;
partial model CoreInShell "Conduction in three dimensions through a core and its shell"
  extends CoreGeometry;
  extends Interfaces.Start;
  extends Interfaces.StillAirParameters;
  extends Icons.Cell;
  parameter Units.HeatTransferCoefficient h[6](each min = 0) = fill(4, 6)
    "Film coefficient of the faces at -x, +x, -y, +y, -z and +z" annotation (Dialog(group = "Shell"));
  parameter Units.Temperature T_heater = 323
    "Temperature of the patch" annotation (Dialog(group = "Heater", enable = heater));
  Interfaces.RealOutput T_core(unit = "K", displayUnit = "degC") "Hottest point of the core"
    annotation (Placement(transformation(extent = {{100, 100}, {120, 120}})));
  Interfaces.RealOutput T_faceX(unit = "K", displayUnit = "degC") "Hottest point of the outer x faces"
    annotation (Placement(transformation(extent = {{100, 85}, {120, 105}})));
  Interfaces.RealOutput T_faceY(unit = "K", displayUnit = "degC") "Hottest point of the outer y faces"
    annotation (Placement(transformation(extent = {{100, 70}, {120, 90}})));
  Interfaces.RealOutput T_faceZ(unit = "K", displayUnit = "degC") "Hottest point of the outer z faces"
    annotation (Placement(transformation(extent = {{100, 55}, {120, 75}})));
  Interfaces.RealOutput T_mean(unit = "K", displayUnit = "degC") "Mean temperature of the core"
    annotation (Placement(transformation(extent = {{100, 40}, {120, 60}})));
  Interfaces.RealOutput T_surface(unit = "K", displayUnit = "degC") "Mean temperature of the outer surface"
    annotation (Placement(transformation(extent = {{100, 25}, {120, 45}})));
  output Real T_face[6](each unit = "K") "Hottest point of the faces at -x, +x, -y, +y, -z and +z";
  output Units.HeatFlowRate Q_heater "Heat flow from the heater";
  output Real homogenised[4] = {lumpedThrough, lumpedInPlane, lumpedDensity, lumpedCp}
    "kThrough, kInPlane, density and cp of the lumped core, in SI units";
  output Real T[nX, nYZ, nYZ](each unit = "K", each start = T_start, each fixed = true) "Temperature of each mesh cell";
  output Real T_outerX[2, nYZ, nYZ](each unit = "K") "Temperatures on the outer faces at -x and +x";
  output Real T_outerY[nX, 2, nYZ](each unit = "K") "Temperatures on the outer faces at -y and +y";
  output Real T_outerZ[nX, nYZ, 2](each unit = "K") "Temperatures on the outer faces at -z and +z";
  output Real T_innerX[2, nYZ, nYZ](each unit = "K") "Temperatures in the planes of the faces of the core at -x and +x";
  output Real T_innerY[nX, nYZ](each unit = "K") "Temperatures in the plane of the face of the core at +y";
  output Real xCell[nX, 2](each unit = "m") "Where each mesh cell starts and ends along x";
  output Real yCell[nYZ, 2](each unit = "m") "Where each mesh cell starts and ends along y";
  output Real zCell[nYZ, 2](each unit = "m") "Where each mesh cell starts and ends along z";
  Sources.PrescribedTemperature inside "Takes up the source's heat"
    annotation (Placement(transformation(origin = {-30, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Sources.PrescribedHeat outside "Gives the air what leaves the surface"
    annotation (Placement(transformation(extent = {{20, -10}, {40, 10}})));
protected
  constant Units.Time lag = 0.1 "Without it, every cell would depend on every other through the source";
  final parameter Real copies = if symmetric then 4 else 1 "How often the mesh fits into the body";
  final parameter Real open = if symmetric then 0 else 1 "0 where the low y and z sides are mirrors";
  final parameter Real heated[2] = {if heater and not heaterOnPlusX then 1 else 0, if heater and heaterOnPlusX then 1 else 0}
    "1 on the x face that has the heater";
  final parameter Real coveredY[nYZ] = Functions.overlap(yFace, heaterWidth) "Share of each row under the heater";
  final parameter Real coveredZ[nYZ] = Functions.overlap(zFace, heaterHeight) "The same along z";
  Units.Temperature T_lagged(start = T_start, fixed = true) "The mean, as the source sees it";
  Units.Temperature T_surfaceLagged[if use_hNatural or use_emissivity then 1 else 0](each start = T_start, each fixed = true)
    "The mean of the surface, as the still air sees it";
  Units.HeatTransferCoefficient film[6] "Film coefficient of each face, with that of the still air";
  Real sourceDensity(unit = "W/m3") "Heat made per volume of the core";
  Real qX[nX + 1, nYZ, nYZ](each unit = "W/m2") "Heat flux along x through each mesh face";
  Real qY[nX, nYZ + 1, nYZ](each unit = "W/m2") "Heat flux along y through each mesh face";
  Real qZ[nX, nYZ, nYZ + 1](each unit = "W/m2") "Heat flux along z through each mesh face";
  Real qHeater[2, nYZ, nYZ](each unit = "W/m2") "Heat flux from the heater, over the whole of each surface cell";
  Real rowSum[nX, nYZ](each unit = "K.m") "Temperature integrated along z within the core";
equation
  assert(not symmetric or abs(h[3] - h[4]) + abs(h[5] - h[6]) <= 0,
    "Opposite y or z faces have different film coefficients. Set symmetric to false.");
  if use_hNatural or use_emissivity then
    lag*der(T_surfaceLagged[1]) = T_surface - T_surfaceLagged[1];
    film = h + fill(Functions.stillAirCoefficient(hNatural, emissivity, T_surfaceLagged[1], outside.port.T), 6);
  else
    film = h;
  end if;
  sourceDensity = inside.port.Q_flow/(thickness*width*height);
  for i in 1:nX, j in 1:nYZ, k in 1:nYZ loop
    storage[i, column[j, k]]*der(T[i, j, k]) =
      (if column[j, k] == 1 and i >= firstX and i <= lastX then sourceDensity else 0)
      + (qX[i, j, k] - qX[i + 1, j, k])/dx[i] + (qY[i, j, k] - qY[i, j + 1, k])/dy[j]
      + (qZ[i, j, k] - qZ[i, j, k + 1])/dz[k];
  end for;
  for i in 2:nX, j in 1:nYZ, k in 1:nYZ loop
    qX[i, j, k] = 2/(dx[i - 1]/kX[i - 1, column[j, k]] + dx[i]/kX[i, column[j, k]])*(T[i - 1, j, k] - T[i, j, k]);
  end for;
  for i in 1:nX, j in 2:nYZ, k in 1:nYZ loop
    qY[i, j, k] = 2/(dy[j - 1]/kYZ[i, column[j - 1, k]] + dy[j]/kYZ[i, column[j, k]])*(T[i, j - 1, k] - T[i, j, k]);
  end for;
  for i in 1:nX, j in 1:nYZ, k in 2:nYZ loop
    qZ[i, j, k] = 2/(dz[k - 1]/kYZ[i, column[j, k - 1]] + dz[k]/kYZ[i, column[j, k]])*(T[i, j, k - 1] - T[i, j, k]);
  end for;

  // At the surface, a film lies in series with half a cell.
  for j in 1:nYZ, k in 1:nYZ loop
    qHeater[1, j, k] = heated[1]*coveredY[j]*coveredZ[k]*2*kX[1, column[j, k]]/dx[1]*(T_heater - T[1, j, k]);
    qHeater[2, j, k] = heated[2]*coveredY[j]*coveredZ[k]*2*kX[nX, column[j, k]]/dx[nX]*(T_heater - T[nX, j, k]);
    qX[1, j, k] = qHeater[1, j, k]
      + (1 - heated[1]*coveredY[j]*coveredZ[k])*film[1]/(1 + film[1]*dx[1]/2/kX[1, column[j, k]])*(outside.port.T - T[1, j, k]);
    qX[nX + 1, j, k] = -qHeater[2, j, k]
      + (1 - heated[2]*coveredY[j]*coveredZ[k])*film[2]/(1 + film[2]*dx[nX]/2/kX[nX, column[j, k]])*(T[nX, j, k] - outside.port.T);
    T_outerX[1, j, k] = T[1, j, k] + dx[1]/2/kX[1, column[j, k]]*qX[1, j, k];
    T_outerX[2, j, k] = T[nX, j, k] - dx[nX]/2/kX[nX, column[j, k]]*qX[nX + 1, j, k];
    T_innerX[1, j, k] = T[firstX, j, k] + dx[firstX]/2/kX[firstX, column[j, k]]*qX[firstX, j, k];
    T_innerX[2, j, k] = T[lastX, j, k] - dx[lastX]/2/kX[lastX, column[j, k]]*qX[lastX + 1, j, k];
  end for;
  for i in 1:nX, k in 1:nYZ loop
    qY[i, 1, k] = open*film[3]/(1 + film[3]*dy[1]/2/kYZ[i, column[1, k]])*(outside.port.T - T[i, 1, k]);
    qY[i, nYZ + 1, k] = film[4]/(1 + film[4]*dy[nYZ]/2/kYZ[i, column[nYZ, k]])*(T[i, nYZ, k] - outside.port.T);
    T_outerY[i, 1, k] = open*(T[i, 1, k] + dy[1]/2/kYZ[i, column[1, k]]*qY[i, 1, k]) + (1 - open)*T_outerY[i, 2, k];
    T_outerY[i, 2, k] = T[i, nYZ, k] - dy[nYZ]/2/kYZ[i, column[nYZ, k]]*qY[i, nYZ + 1, k];
    T_innerY[i, k] = T[i, lastYZ, k] - dy[lastYZ]/2/kYZ[i, column[lastYZ, k]]*qY[i, lastYZ + 1, k];
  end for;
  for i in 1:nX, j in 1:nYZ loop
    qZ[i, j, 1] = open*film[5]/(1 + film[5]*dz[1]/2/kYZ[i, column[j, 1]])*(outside.port.T - T[i, j, 1]);
    qZ[i, j, nYZ + 1] = film[6]/(1 + film[6]*dz[nYZ]/2/kYZ[i, column[j, nYZ]])*(T[i, j, nYZ] - outside.port.T);
    T_outerZ[i, j, 1] = open*(T[i, j, 1] + dz[1]/2/kYZ[i, column[j, 1]]*qZ[i, j, 1]) + (1 - open)*T_outerZ[i, j, 2];
    T_outerZ[i, j, 2] = T[i, j, nYZ] - dz[nYZ]/2/kYZ[i, column[j, nYZ]]*qZ[i, j, nYZ + 1];
    rowSum[i, j] = T[i, j, firstYZ:lastYZ]*dz[firstYZ:lastYZ];
  end for;

  Q_heater = copies*dy*(qHeater[1, :, :] + qHeater[2, :, :])*dz;
  outside.Q_flow = Q_heater + copies*(dy*(qX[nX + 1, :, :] - qX[1, :, :])*dz
    + dx*(qY[:, nYZ + 1, :] - qY[:, 1, :])*dz + dx*(qZ[:, :, nYZ + 1] - qZ[:, :, 1])*dy);
  T_mean = dx[firstX:lastX]*rowSum[firstX:lastX, firstYZ:lastYZ]*dy[firstYZ:lastYZ]*copies/(thickness*width*height);
  lag*der(T_lagged) = T_mean - T_lagged;
  inside.T = T_lagged;
  T_surface = (dy*(T_outerX[1, :, :] + T_outerX[2, :, :])*dz
    + (1 + open)/2*(dx*(T_outerY[:, 1, :] + T_outerY[:, 2, :])*dz + dx*(T_outerZ[:, :, 1] + T_outerZ[:, :, 2])*dy))
    /(2*sum(dy)*sum(dz) + (1 + open)*sum(dx)*(sum(dy) + sum(dz)));
  T_core = max(T[firstX:lastX, firstYZ:lastYZ, firstYZ:lastYZ]);
  T_face = {max(T_outerX[1, :, :]), max(T_outerX[2, :, :]), max(T_outerY[:, 1, :]), max(T_outerY[:, 2, :]),
    max(T_outerZ[:, :, 1]), max(T_outerZ[:, :, 2])};
  T_faceX = max(T_face[1], T_face[2]);
  T_faceY = max(T_face[3], T_face[4]);
  T_faceZ = max(T_face[5], T_face[6]);
  xCell = {{xFace[i], xFace[i + 1]} for i in 1:nX};
  yCell = {{yFace[j], yFace[j + 1]} for j in 1:nYZ};
  zCell = {{zFace[k], zFace[k + 1]} for k in 1:nYZ};
  annotation (
    Documentation(info = "<html>
<h4>Equations</h4>
<pre>rho cp dT/dt = div(k grad T) + Q/V_core</pre>
<p>Finite volumes, with the half cells on both sides of each face in series.</p>
<table border=\"1\" cellspacing=\"0\" cellpadding=\"3\">
<tr><th>Symbol</th><th>In the model</th><th>Meaning</th></tr>
<tr><td>T</td><td>T[i, j, k]</td><td>Temperature of the mesh cell i along x, j along y and k along z</td></tr>
<tr><td>rho cp</td><td>storage</td><td>Heat capacity per volume</td></tr>
<tr><td>k</td><td>kX, kYZ</td><td>Conductivity through the layers, and along them</td></tr>
<tr><td>Q/V_core</td><td>sourceDensity</td><td>Heat made per volume of the core; the shell makes none</td></tr>
<tr><td>-k grad T</td><td>qX, qY, qZ</td><td>Heat flux. qX[i, j, k] enters cell i from cell i - 1</td></tr>
<tr><td></td><td>dx, dy, dz</td><td>Sizes of the mesh cells</td></tr>
<tr><td></td><td>column[j, k]</td><td>1 where the row of cells along x passes through the core, else 2</td></tr>
</table>
<h4>Mesh</h4>
<p>A cut along z, with meshCells = 3, shellCells = 1 and symmetric = true. The cells get finer towards the shell.</p>
<pre>   y
   ^  +--+-+---+-------+-------+---+-+--+  film h[4]
   |  |##|#|###|#######|#######|###|#|##|  j = nYZ         # shell
   |  +--+-+---+-------+-------+---+-+--+
   |  |##| |   |       |       |   | |##|  j = lastYZ
   |  +--+-+---+-------+-------+---+-+--+
 h[1] |##| |   |       |       |   | |##|  h[2]
   |  +--+-+---+-------+-------+---+-+--+
   |  |##| |   |       |       |   | |##|  j = 1
   0  +--+-+---+-------+-------+---+-+--+  mirror ---&gt; x, through the layers
   i = 1  firstX       0       lastX  nX</pre>
<h4>Assumptions</h4>
<p>Heat is uniform over the core, and is worked out at the core's mean temperature of a tenth of a second
before. The layers and the shell touch perfectly. Natural convection and radiation add one coefficient to
all six faces, worked out at the mean temperature of the surface.</p>
<h4>References</h4>
<p>Feng, He, Lu and Ouyang, <i>Research on Simplification of Simulating the Heat Conduction in the Lithium-ion
Battery Core</i>.</p>
</html>"));
end CoreInShell;

within BatteryThermal.Bodies;
partial model CoreGeometry "The materials and the mesh of a core in its shell"
  parameter Units.Length thickness(min = 1e-6) = 0.05
    "Size of the core along x, through the layers" annotation (Dialog(group = "Core"));
  parameter Units.Length width(min = 1e-6) = 0.1
    "Size of the core along y" annotation (Dialog(group = "Core"));
  parameter Units.Length height(min = 1e-6) = 0.17
    "Size of the core along z" annotation (Dialog(group = "Core"));
  parameter Integer unitCells(min = 0, max = 100) = 0
    "How often the layers repeat; 0 is a lumped core" annotation (Dialog(group = "Core"));
  parameter Units.ThermalConductivity kThrough(min = 0) = 0
    "Of a lumped core along x; 0 takes it from the layers" annotation (Dialog(group = "Core", enable = unitCells == 0));
  parameter Units.ThermalConductivity kInPlane(min = 0) = 0
    "Of a lumped core along y and z; 0 takes it from the layers" annotation (Dialog(group = "Core", enable = unitCells == 0));
  parameter Units.Density density(min = 0) = 0
    "Of a lumped core; 0 takes it from the layers" annotation (Dialog(group = "Core", enable = unitCells == 0));
  parameter Units.SpecificHeatCapacity cp(min = 0) = 0
    "Of a lumped core; 0 takes it from the layers" annotation (Dialog(group = "Core", enable = unitCells == 0));
  parameter Integer nLayers(min = 1, max = 50) = 5
    "Layers in a unit cell" annotation (Dialog(group = "Layers"));
  parameter Units.Length layerThickness[nLayers](each min = 1e-9) =
    {Materials.Stack70Ah.thickness[min(i, 5)] for i in 1:nLayers}
    "Thickness of each layer; only the ratios count" annotation (Dialog(group = "Layers"));
  parameter Units.ThermalConductivity layerConductivity[nLayers](each min = 1e-9) =
    {Materials.Stack70Ah.conductivity[min(i, 5)] for i in 1:nLayers}
    "Conductivity of each layer" annotation (Dialog(group = "Layers"));
  parameter Units.Density layerDensity[nLayers](each min = 1e-9) =
    {Materials.Stack70Ah.density[min(i, 5)] for i in 1:nLayers}
    "Density of each layer" annotation (Dialog(group = "Layers"));
  parameter Units.SpecificHeatCapacity layerCp[nLayers](each min = 1e-9) =
    {Materials.Stack70Ah.cp[min(i, 5)] for i in 1:nLayers}
    "Specific heat of each layer" annotation (Dialog(group = "Layers"));
  parameter Units.Length shellThickness(min = 1e-9) = 0.005
    "Thickness of the shell" annotation (Dialog(group = "Shell", enable = shellCells > 0));
  parameter Units.ThermalConductivity shellConductivity(min = 1e-9) = 0.35
    "Conductivity of the shell" annotation (Dialog(group = "Shell", enable = shellCells > 0));
  parameter Units.Density shellDensity(min = 1e-9) = 1180
    "Density of the shell" annotation (Dialog(group = "Shell", enable = shellCells > 0));
  parameter Units.SpecificHeatCapacity shellCp(min = 1e-9) = 1500
    "Specific heat of the shell" annotation (Dialog(group = "Shell", enable = shellCells > 0));
  parameter Boolean heater = false
    "A patch at a fixed temperature in the middle of an x face" annotation (Dialog(group = "Heater"));
  parameter Boolean heaterOnPlusX = true
    "It is on the +x face, not on the -x face" annotation (Dialog(group = "Heater", enable = heater));
  parameter Units.Length heaterWidth(min = 1e-6) = 0.02
    "Size of the patch along y; the default is inferred" annotation (Dialog(group = "Heater", enable = heater));
  parameter Units.Length heaterHeight(min = 1e-6) = 0.025
    "Size of the patch along z; the default is inferred" annotation (Dialog(group = "Heater", enable = heater));
  parameter Integer meshCells(min = 1, max = 1000) = 4
    "Cells from the centre of the core to the shell" annotation (Dialog(group = "Mesh"));
  parameter Integer shellCells(min = 0, max = 20) = 2
    "Cells through the shell; 0 is a body with no shell" annotation (Dialog(group = "Mesh"));
  parameter Real grading(min = 1) = 24
    "How much finer the mesh is at the shell than at the centre" annotation (Dialog(group = "Mesh"));
  parameter Boolean symmetric = true
    "Solve the quarter at positive y and z" annotation (Dialog(group = "Mesh"));
  final parameter Integer layerCells = div(2*meshCells - 1, max(unitCells*nLayers, 1)) + 1 "Cells in each layer";
  final parameter Integer coreCellsX = if unitCells > 0 then unitCells*nLayers*layerCells else 2*meshCells;
  final parameter Integer patchCells = if heater then div(meshCells + 1, 2) else 0 "Cells under half the heater";
  final parameter Integer openCells = if heater then meshCells + 1 else meshCells "Cells from there to the shell";
  final parameter Integer halfCells = patchCells + openCells + shellCells "Cells from the centre to the air";
  final parameter Boolean fits = (coreCellsX + 2*shellCells)*halfCells*halfCells*(if symmetric then 1 else 4) <= 20000
    "A mesh that does not is made tiny, so that it is refused quickly";
  final parameter Integer centre = if symmetric or not fits then 0 else halfCells "Cells before y = 0 and z = 0";
  final parameter Integer nX = (if fits then coreCellsX else 2) + 2*shellCells "Mesh cells along x";
  final parameter Integer nYZ = if fits then centre + halfCells else 1 + shellCells "Mesh cells along y, and along z";
protected
  final parameter Real share[nLayers] = layerThickness/sum(layerThickness) "Share of each layer in the thickness";
  final parameter Real lumpedThrough = if kThrough > 0 then kThrough else 1/sum(share./layerConductivity)
    "The layers in series";
  final parameter Real lumpedInPlane = if kInPlane > 0 then kInPlane else share*layerConductivity
    "The layers in parallel";
  final parameter Real lumpedDensity = if density > 0 then density else share*layerDensity;
  final parameter Real lumpedCp = if cp > 0 then cp else (share.*layerDensity)*layerCp/(share*layerDensity);
  final parameter Integer layer[nX] = Functions.layerOf(nX, shellCells, layerCells, nLayers) "Layer of each cell along x";
  final parameter Real layered[nX] = {if unitCells > 0 then share[layer[i]]*nLayers/coreCellsX else 0 for i in 1:nX}
    "Share of each cell in a layered core";
  final parameter Units.Length xFace[nX + 1] =
    Functions.facesThrough(nX, shellCells, layered, thickness, shellThickness, grading)
    "Where the mesh faces lie along x";
  final parameter Units.Length yFace[nYZ + 1] = Functions.facesAlong(
    nYZ, centre, patchCells, openCells, shellCells, heaterWidth, width, shellThickness, grading);
  final parameter Units.Length zFace[nYZ + 1] = Functions.facesAlong(
    nYZ, centre, patchCells, openCells, shellCells, heaterHeight, height, shellThickness, grading);
  final parameter Units.Length dx[nX] = {xFace[i + 1] - xFace[i] for i in 1:nX} "Size of each cell along x";
  final parameter Units.Length dy[nYZ] = {yFace[j + 1] - yFace[j] for j in 1:nYZ} "Size along y";
  final parameter Units.Length dz[nYZ] = {zFace[k + 1] - zFace[k] for k in 1:nYZ} "Size along z";
  final parameter Integer firstX = shellCells + 1 "The core runs from here to lastX";
  final parameter Integer lastX = nX - shellCells;
  final parameter Integer firstYZ = if symmetric then 1 else shellCells + 1 "The core runs from here to lastYZ";
  final parameter Integer lastYZ = nYZ - shellCells;
  // Each mesh cell has its material from these: the first column inside the core's outline, the second around it.
  final parameter Integer column[nYZ, nYZ] = {{
    if min(j, k) < firstYZ or max(j, k) > lastYZ then 2 else 1 for k in 1:nYZ} for j in 1:nYZ};
  final parameter Real kX[nX, 2] = {{if c == 2 or i < firstX or i > lastX then shellConductivity
    elseif unitCells > 0 then layerConductivity[layer[i]] else lumpedThrough for c in 1:2} for i in 1:nX}
    "Conductivity along x";
  final parameter Real kYZ[nX, 2] = {{if c == 2 or i < firstX or i > lastX then shellConductivity
    elseif unitCells > 0 then layerConductivity[layer[i]] else lumpedInPlane for c in 1:2} for i in 1:nX}
    "Conductivity along y and z";
  final parameter Real storage[nX, 2] = {{if c == 2 or i < firstX or i > lastX then shellDensity*shellCp
    elseif unitCells > 0 then layerDensity[layer[i]]*layerCp[layer[i]] else lumpedDensity*lumpedCp
    for c in 1:2} for i in 1:nX} "Heat capacity per volume";
equation
  assert(fits, "The mesh has over 20,000 cells, which would take too long to build. Lower meshCells or unitCells.");
  assert(unitCells == 0 or kThrough + kInPlane + density + cp <= 0,
    "kThrough, kInPlane, density and cp are for a lumped core. With unitCells above 0, set the layers.");
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>x runs through the layers, and the origin is the centre of the core. A lumped core has the series
conductivity along x and the parallel one along y and z. The defaults are the 70 Ah cell of <a
href=\"modelica://BatteryThermal.Materials.Stack70Ah\">Materials.Stack70Ah</a> in 5 mm of nylon.</p>
</html>"));
end CoreGeometry;

within BatteryThermal.Examples;
model CoreInShell "A core of two layers, given as records, discharged at 1C"
  extends Icons.Example;
  parameter Materials.Layer coating(thickness = 200e-6, conductivity = 1, density = 2000, cp = 1300);
  parameter Materials.Layer foil(thickness = 20e-6, conductivity = 300, density = 5000, cp = 550);
  Cells.CoreInShell battery(
    nLayers = 2, layerThickness = {coating.thickness, foil.thickness},
    layerConductivity = {coating.conductivity, foil.conductivity}, layerDensity = {coating.density, foil.density},
    layerCp = {coating.cp, foil.cp}, meshCells = 2, shellCells = 1)
    annotation (Placement(transformation(extent = {{-50, -20}, {-10, 20}})));
  Sources.PrescribedTemperature air
    annotation (Placement(transformation(origin = {50, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  output Units.Temperature T = battery.T_core "The temperature to plot";
equation
  battery.current = 70;
  battery.power = 0;
  battery.V_hold = 0;
  battery.V_measured = 0;
  battery.Q_extra = 0;
  air.T = 298.15;
  connect(battery.ambient, air.port)
    annotation (Line(points = {{-10, 0}, {40, 0}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3400, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The values are illustrative.</p>
</html>"));
end CoreInShell;

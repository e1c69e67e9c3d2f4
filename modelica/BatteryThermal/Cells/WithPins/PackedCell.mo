within BatteryThermal.Cells.WithPins;
model PackedCell "A cell at one temperature, which its pack cools"
  extends Interfaces.BatteryWithPins(circuit(final resistanceFactor = resistanceFactor, final capacityFactor = capacityFactor));
  extends Icons.Cell;
  parameter Real resistanceFactor(unit = "1", min = 0) = 1 "Multiplies all resistances of the data";
  parameter Real capacityFactor(unit = "1", min = 0) = 1 "Multiplies the capacity of the data";
  parameter Units.HeatCapacity Cth(min = 1e-9) = 272 "Heat capacity";
  parameter Units.ThermalResistance Rcond(min = 1e-9) = 1.8 "Resistance from the inside to the surface";
  parameter Units.ThermalResistance Rbase(min = 1e-9) = Rcond "Resistance from the inside to the base";
  Interfaces.RealOutput Vsource(unit = "V") = circuit.Vsource "Voltage behind the series resistance"
    annotation (Placement(transformation(origin = {-40, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealOutput Rdischarge(unit = "Ohm") = circuit.Rdischarge "Series resistance on discharge"
    annotation (Placement(transformation(origin = {0, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.RealOutput Rcharge(unit = "Ohm") = circuit.Rcharge "Series resistance on charge"
    annotation (Placement(transformation(origin = {40, 110}, extent = {{-10, -10}, {10, 10}}, rotation = 90)));
  Interfaces.HeatPort inside "At the cell's temperature" annotation (Placement(transformation(extent = {{90, 50}, {110, 70}})));
  Interfaces.HeatPort surface annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Interfaces.HeatPort base annotation (Placement(transformation(extent = {{90, -80}, {110, -60}})));
  Units.HeatFlowRate Q_joule = source.Q_joule "Irreversible heat";
  Components.Capacitor core(final C = Cth, final T_start = T_start)
    annotation (Placement(transformation(extent = {{-40, 20}, {-20, 40}})));
  Components.Resistor conduction(final R = Rcond) annotation (Placement(transformation(extent = {{30, -10}, {50, 10}})));
  Components.Resistor axial(final R = Rbase) annotation (Placement(transformation(extent = {{30, -80}, {50, -60}})));
equation
  connect(source.port, core.port)
    annotation (Line(points = {{-60, 0}, {-30, 0}, {-30, 20}}, color = {191, 0, 0}));
  connect(core.port, inside)
    annotation (Line(points = {{-30, 20}, {-30, 0}, {0, 0}, {0, 60}, {100, 60}}, color = {191, 0, 0}));
  connect(core.port, conduction.a)
    annotation (Line(points = {{-30, 20}, {-30, 0}, {30, 0}}, color = {191, 0, 0}));
  connect(conduction.b, surface)
    annotation (Line(points = {{50, 0}, {100, 0}}, color = {191, 0, 0}));
  connect(core.port, axial.a)
    annotation (Line(points = {{-30, 20}, {-30, 0}, {0, 0}, {0, -70}, {30, -70}}, color = {191, 0, 0}));
  connect(axial.b, base)
    annotation (Line(points = {{50, -70}, {100, -70}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<h4>Assumptions</h4>
<p>The surface and the base store no heat. The cell has no film of its own, so a port that is left open is
insulated. Its outputs are what a controller needs to know of its circuit.</p>
</html>"));
end PackedCell;

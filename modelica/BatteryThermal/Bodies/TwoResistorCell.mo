within BatteryThermal.Bodies;
partial model TwoResistorCell "A core that stores the heat, and a surface between it and the air"
  extends Cell(T_nearSensor = film.b.T);
  parameter Units.HeatCapacity Cth(min = 1e-9) = 272 "Heat capacity";
  parameter Units.ThermalResistance Rcond(min = 1e-9) = 1.8 "Resistance from the core to the surface";
  parameter Units.ThermalResistance Rconv(min = 1e-9) = 3.371 "Resistance from the surface to the air";
  Interfaces.RealOutput T_core(unit = "K", displayUnit = "degC") = core.T "Temperature of the core"
    annotation (Placement(transformation(extent = {{100, 40}, {120, 60}})));
  Components.Capacitor core(final C = Cth, final T_start = T_start)
    annotation (Placement(transformation(extent = {{-40, 20}, {-20, 40}})));
  Components.Resistor conduction(final R = Rcond)
    annotation (Placement(transformation(extent = {{-10, -10}, {10, 10}})));
  Components.Resistor film(final R = Rconv)
    annotation (Placement(transformation(extent = {{30, -10}, {50, 10}})));
equation
  connect(core.port, conduction.a)
    annotation (Line(points = {{-30, 20}, {-30, 0}, {-10, 0}}, color = {191, 0, 0}));
  connect(conduction.b, film.a)
    annotation (Line(points = {{10, 0}, {30, 0}}, color = {191, 0, 0}));
  connect(film.a, plate.a)
    annotation (Line(points = {{30, 0}, {20, 0}, {20, -70}, {30, -70}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<h4>Equations</h4>
<pre>Cth dT_core/dt = Q - (T_core - T_surface)/Rcond
(T_core - T_surface)/Rcond = (T_surface - T_ambient)/Rconv + kCoolant (T_surface - T_coolant)</pre>
<h4>Assumptions</h4>
<p>The surface stores no heat.</p>
<h4>References</h4>
<p>The thermal defaults are the 6.5 Ah cell of <i>Methodology for thermal modelling of lithium-ion
batteries</i>.</p>
</html>"));
end TwoResistorCell;

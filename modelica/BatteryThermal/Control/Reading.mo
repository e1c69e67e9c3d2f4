within BatteryThermal.Control;
block Reading "A signal as a controller reads it, behind a lag"
  parameter Units.Time responseTime(min = 1e-3) = 1 "Time constant";
  parameter Real scale = 1 "A change of this size counts as one for the solver's error control";
  Interfaces.RealInput u annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealInput u_start "What it reads at the start" annotation (Placement(transformation(extent = {{-120, -70}, {-100, -50}})));
  Interfaces.RealOutput y = scale*x annotation (Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  Real x(start = 0, fixed = false) "The reading over its scale";
initial equation
  x = u_start/scale;
equation
  responseTime*der(x) = u/scale - x;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-80, -60}, {-60, -5}, {-35, 30}, {0, 52}, {80, 60}}, color = {0, 0, 127}, thickness = 0.5),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>The start has an input of its own, because <code>u</code> may depend on <code>y</code> through the whole pack.</p>
</html>"));
end Reading;

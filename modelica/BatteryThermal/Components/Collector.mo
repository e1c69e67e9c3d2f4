within BatteryThermal.Components;
model Collector "Joins ports that each stand for several equal ones"
  parameter Integer n(min = 1) = 1 "Ports";
  parameter Real count[n] = ones(n) "How many each stands for";
  Interfaces.HeatPort a[n] annotation (Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.HeatPort b annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  for i in 1:n loop
    a[i].T = b.T;
  end for;
  b.Q_flow = -count*a.Q_flow;
  annotation (
    Icon(graphics = {
      Line(points = {{-90, 0}, {90, 0}}, color = {191, 0, 0}, thickness = 0.5),
      Line(points = {{-90, 50}, {0, 0}, {-90, -50}}, color = {191, 0, 0}, thickness = 0.5),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>All ports are at one temperature, and <code>b</code> carries the heat of all that the others stand for.</p>
</html>"));
end Collector;

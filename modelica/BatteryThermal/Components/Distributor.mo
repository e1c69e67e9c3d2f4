within BatteryThermal.Components;
model Distributor "Shares a heat flow out, and shows a weighted mean temperature"
  parameter Integer n(min = 1) = 1 "Receivers";
  parameter Units.Fraction share[n] "Share of the heat that each receives";
  Interfaces.HeatPort a annotation (Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.HeatPort b[n] annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  a.T = sum(share[i]*b[i].T for i in 1:n);
  for i in 1:n loop
    b[i].Q_flow = -share[i]*a.Q_flow;
  end for;
  annotation (
    Icon(graphics = {
      Line(points = {{-90, 0}, {90, 0}}, color = {191, 0, 0}, thickness = 0.5),
      Line(points = {{90, 50}, {0, 0}, {90, -50}}, color = {191, 0, 0}, thickness = 0.5),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>Energy is conserved if the shares sum to one.</p>
</html>"));
end Distributor;

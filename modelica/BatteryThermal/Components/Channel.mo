within BatteryThermal.Components;
model Channel "A stream that warms as it passes a row of walls"
  parameter Integer n(min = 1) = 1 "Walls";
  parameter Units.ThermalConductance capacityRate(min = 1e-9) "Mass flow times specific heat";
  parameter Units.ThermalConductance G(min = 0) "Conductance from each wall to the stream";
  Interfaces.HeatPort wall[n] annotation (Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.HeatPort supply "Sets the inlet temperature, and takes up the heat"
    annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.Temperature T[n + 1] "Temperature of the stream before each wall, and at the outlet";
equation
  T[1] = supply.T;
  for i in 1:n loop
    wall[i].Q_flow = capacityRate*(1 - exp(-G/capacityRate))*(wall[i].T - T[i]);
    T[i + 1] = T[i] + wall[i].Q_flow/capacityRate;
  end for;
  supply.Q_flow = capacityRate*(T[1] - T[n + 1]);
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -90}, {90, 90}}, fillColor = {200, 225, 245}, fillPattern = FillPattern.Solid),
      Line(points = {{0, -80}, {0, 40}}, color = {0, 127, 255}, thickness = 0.5),
      Polygon(points = {{-25, 40}, {0, 85}, {25, 40}}, fillColor = {0, 127, 255}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>Exact for walls at one temperature each. The stream stores no heat.</p>
</html>"));
end Channel;

within BatteryThermal.Sources;
model PrescribedHeat "A heat flow set by a signal"
  Interfaces.RealInput Q_flow(unit = "W") "Heat flow into the network"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.HeatPort port annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  port.Q_flow = -Q_flow;
  annotation (
    Icon(graphics = {
      Line(points = {{-90, 0}, {40, 0}}, color = {191, 0, 0}, thickness = 0.5),
      Polygon(points = {{40, 30}, {90, 0}, {40, -30}}, fillColor = {191, 0, 0}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>The port takes whatever temperature the network gives it.</p>
</html>"));
end PrescribedHeat;

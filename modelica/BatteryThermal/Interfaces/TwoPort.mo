within BatteryThermal.Interfaces;
partial model TwoPort "Passes heat from a to b and stores none"
  HeatPort a annotation (Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  HeatPort b annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.TemperatureDifference dT "How much warmer a is than b";
  Units.HeatFlowRate Q_flow "Heat flow from a to b";
equation
  dT = a.T - b.T;
  a.Q_flow = Q_flow;
  b.Q_flow = -Q_flow;
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>A model that extends it adds one equation, between <code>dT</code> and <code>Q_flow</code>.</p>
</html>"));
end TwoPort;

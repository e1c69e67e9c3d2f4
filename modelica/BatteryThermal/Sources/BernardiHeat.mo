within BatteryThermal.Sources;
model BernardiHeat "The irreversible and the reversible heat of a battery"
  Interfaces.RealInput current(unit = "A") "Current, positive on discharge" annotation (Placement(transformation(extent = {{-120, 50}, {-100, 70}})));
  Interfaces.RealInput ocv(unit = "V") "Open-circuit voltage" annotation (Placement(transformation(extent = {{-120, 10}, {-100, 30}})));
  Interfaces.RealInput dOCVdT(unit = "V/K") "Its slope over temperature" annotation (Placement(transformation(extent = {{-120, -30}, {-100, -10}})));
  Interfaces.RealInput voltage(unit = "V") "Terminal voltage" annotation (Placement(transformation(extent = {{-120, -70}, {-100, -50}})));
  Interfaces.RealOutput T(unit = "K", displayUnit = "degC") = port.T "Temperature of the battery"
    annotation (Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Interfaces.HeatPort port annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.HeatFlowRate Q_joule "Irreversible heat";
  Units.HeatFlowRate Q_reaction "Reversible heat";
  Units.HeatFlowRate Q_total "Both together";
equation
  Q_joule = current*(ocv - voltage);
  Q_reaction = -current*T*dOCVdT;
  Q_total = Q_joule + Q_reaction;
  port.Q_flow = -Q_total;
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 240, 220}, fillPattern = FillPattern.Solid),
      Text(extent = {{-70, -40}, {30, 40}}, textString = "Q"),
      Polygon(points = {{45, 30}, {90, 0}, {45, -30}}, fillColor = {191, 0, 0}, fillPattern = FillPattern.Solid),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<h4>Equations</h4>
<pre>Q = I (OCV - V) - I T dOCV/dT</pre>
<h4>Assumptions</h4>
<p>This is Bernardi's equation without the heats of mixing and of phase change. The OCV lies midway between its
branches, so the first term holds the heat of hysteresis too.</p>
<h4>References</h4>
<p>Liu, Ouyang, Lu, Li and Han, J. Therm. Anal. Calorim., 2014.</p>
</html>"));
end BernardiHeat;

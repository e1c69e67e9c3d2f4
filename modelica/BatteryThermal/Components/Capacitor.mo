within BatteryThermal.Components;
model Capacitor "A body at one temperature that stores heat"
  parameter Units.HeatCapacity C(min = 0) "Heat capacity, at 25 degC";
  parameter Boolean use_slope = false "The heat capacity rises with the temperature" annotation (Evaluate = true);
  parameter Real slope(unit = "1/K", min = 0) = 0 "Its relative rise" annotation (Dialog(enable = use_slope));
  parameter Units.Temperature T_start = 298.15 "Temperature at the start";
  Interfaces.HeatPort port annotation (Placement(transformation(extent = {{-10, -110}, {10, -90}})));
  Units.Temperature T(start = T_start, fixed = true) "Temperature";
equation
  port.T = T;
  (if use_slope then C*exp(slope*(T - 298.15)) else C)*der(T) = port.Q_flow;
  annotation (
    Icon(graphics = {
      Ellipse(extent = {{-80, -90}, {80, 70}}, fillColor = {192, 192, 192}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -50}, {60, 30}}, textString = "C"),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<pre>C exp(slope (T - 298.15 K)) dT/dt = Q</pre>
</html>"));
end Capacitor;

within BatteryThermal.Cells.WithPins;
model ReducedCore "A core as a few first-order lags, as the reduce step makes it"
  extends Interfaces.BatteryWithPins;
  extends Bodies.ReducedCore;
  Interfaces.HeatPort ambient "The air"
    annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
equation
  connect(source.port, inside.port)
    annotation (Line(points = {{-60, 0}, {-40, 0}}, color = {191, 0, 0}));
  connect(outside.port, ambient)
    annotation (Line(points = {{40, 0}, {100, 0}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.ReducedCore\">Bodies.ReducedCore</a>.</p>
</html>"));
end ReducedCore;

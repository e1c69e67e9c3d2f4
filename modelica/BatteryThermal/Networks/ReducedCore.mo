within BatteryThermal.Networks;
partial model ReducedCore "A core as a few first-order lags, as the reduce step makes it"
  extends Interfaces.Battery;
  extends Bodies.ReducedCore;
equation
  connect(source.port, inside.port)
    annotation (Line(points = {{-60, 0}, {-40, 0}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.ReducedCore\">Bodies.ReducedCore</a>.</p>
</html>"));
end ReducedCore;

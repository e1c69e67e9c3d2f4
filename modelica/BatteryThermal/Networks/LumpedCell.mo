within BatteryThermal.Networks;
partial model LumpedCell "A cell at one temperature"
  extends Interfaces.Battery;
  extends Bodies.LumpedCell;
equation
  connect(source.port, body.port)
    annotation (Line(points = {{-60, 0}, {-30, 0}, {-30, 20}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.LumpedCell\">Bodies.LumpedCell</a>.</p>
</html>"));
end LumpedCell;

within BatteryThermal.Networks;
partial model TwoResistorCell "A cell with a core and a surface"
  extends Interfaces.Battery;
  extends Bodies.TwoResistorCell;
equation
  connect(source.port, core.port)
    annotation (Line(points = {{-60, 0}, {-30, 0}, {-30, 20}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.TwoResistorCell\">Bodies.TwoResistorCell</a>.</p>
</html>"));
end TwoResistorCell;

within BatteryThermal.Networks;
partial model CylindricalCell "A cylinder with radial conduction, in a can"
  extends Interfaces.Battery;
  extends Bodies.CylindricalCell;
equation
  connect(source.port, split.a)
    annotation (Line(points = {{-60, 0}, {-50, 0}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.CylindricalCell\">Bodies.CylindricalCell</a>.</p>
</html>"));
end CylindricalCell;

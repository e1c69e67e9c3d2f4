within BatteryThermal.Networks;
partial model CoreGeometry "The materials and the mesh of a core in its shell"
  extends Bodies.CoreGeometry;
  annotation (
    Documentation(info = "<html>
<p>Another name for <a href=\"modelica://BatteryThermal.Bodies.CoreGeometry\">Bodies.CoreGeometry</a>.</p>
</html>"));
end CoreGeometry;

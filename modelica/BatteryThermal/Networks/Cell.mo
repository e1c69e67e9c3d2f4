within BatteryThermal.Networks;
partial model Cell "A cell whose surface can touch a cooling plate"
  extends Interfaces.Battery;
  extends Bodies.Cell;
  annotation (
    Documentation(info = "<html>
<p>A model that extends it connects a thermal network to <code>source.port</code>, and its surface to
<code>plate.a</code>.</p>
</html>"));
end Cell;

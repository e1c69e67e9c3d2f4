within BatteryThermal.FMUs;
model TwoResistorCell "A cell with a core and a surface"
  extends Networks.TwoResistorCell;
  extends Interfaces.AmbientSignals;
  extends Interfaces.CoolantSignals;
equation
  connect(film.b, air.port)
    annotation (Line(points = {{50, 0}, {70, 0}}, color = {191, 0, 0}));
  connect(plate.b, coolant.port)
    annotation (Line(points = {{50, -70}, {70, -70}}, color = {191, 0, 0}));
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The equations are in <a
href=\"modelica://BatteryThermal.Networks.TwoResistorCell\">Networks.TwoResistorCell</a>.</p>
</html>"));
end TwoResistorCell;

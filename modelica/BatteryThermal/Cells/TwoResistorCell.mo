within BatteryThermal.Cells;
model TwoResistorCell "A cell with a core and a surface"
  extends Networks.TwoResistorCell;
  Interfaces.HeatPort ambient "The air"
    annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Interfaces.HeatPort coolant "The coolant; connect it to the air if there is none"
    annotation (Placement(transformation(extent = {{90, -80}, {110, -60}})));
equation
  connect(film.b, ambient)
    annotation (Line(points = {{50, 0}, {100, 0}}, color = {191, 0, 0}));
  connect(plate.b, coolant)
    annotation (Line(points = {{50, -70}, {100, -70}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a
href=\"modelica://BatteryThermal.Networks.TwoResistorCell\">Networks.TwoResistorCell</a>.</p>
</html>"));
end TwoResistorCell;

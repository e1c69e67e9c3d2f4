within BatteryThermal.Cells;
model CylindricalCell "A cylinder with radial conduction, in a can"
  extends Networks.CylindricalCell;
  extends Bodies.BareSurface(use_hNatural = true, use_emissivity = true, stillAir(final area = sideArea));
  Interfaces.HeatPort ambient "The air"
    annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Interfaces.HeatPort coolant "The coolant; connect it to the air if there is none"
    annotation (Placement(transformation(extent = {{90, -80}, {110, -60}})));
equation
  connect(film.a, stillAir.a)
    annotation (Line(points = {{30, 0}, {20, 0}, {20, -35}, {30, -35}}, color = {191, 0, 0}));
  connect(stillAir.b, film.b)
    annotation (Line(points = {{50, -35}, {56, -35}, {56, 0}, {50, 0}}, color = {191, 0, 0}));
  connect(film.b, ambient)
    annotation (Line(points = {{50, 0}, {100, 0}}, color = {191, 0, 0}));
  connect(plate.b, coolant)
    annotation (Line(points = {{50, -70}, {100, -70}}, color = {191, 0, 0}));
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Bodies.CylindricalCell\">Bodies.CylindricalCell</a>.</p>
</html>"));
end CylindricalCell;

within BatteryThermal.Packs;
model ZonePack "A pack as a chain of zones, with a fan"
  extends Networks.ZonePack;
  Interfaces.HeatPort ambient "The air"
    annotation (Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Interfaces.HeatPort coolant "The coolant; connect it to the air if there is none"
    annotation (Placement(transformation(extent = {{90, -80}, {110, -60}})));
equation
  for i in 1:nZones loop
    connect(film[i].b, ambient)
    annotation (Line(points = {{50, 0}, {100, 0}}, color = {191, 0, 0}));
    connect(plate[i].b, coolant)
    annotation (Line(points = {{50, -70}, {100, -70}}, color = {191, 0, 0}));
  end for;
  annotation (
    Documentation(info = "<html>
<p>The equations are in <a href=\"modelica://BatteryThermal.Networks.ZonePack\">Networks.ZonePack</a>.</p>
</html>"));
end ZonePack;

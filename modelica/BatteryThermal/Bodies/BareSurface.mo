within BatteryThermal.Bodies;
partial model BareSurface "The surface of a cell that lies open to the air"
  extends Interfaces.StillAirParameters;
  Interfaces.RealOutput T_can(unit = "K", displayUnit = "degC") = stillAir.a.T "True temperature of the surface"
    annotation (Placement(transformation(extent = {{100, 55}, {120, 75}})));
  Components.StillAir stillAir(
    final hNatural = hNatural, final emissivity = emissivity, final enabled = use_hNatural or use_emissivity)
    annotation (Placement(transformation(extent = {{30, -45}, {50, -25}})));
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>A model that extends it gives <code>stillAir.area</code>, and connects <code>stillAir</code> beside the film.
It is kept apart from the bodies, because a cell in a sleeve or a module has no such surface.</p>
</html>"));
end BareSurface;

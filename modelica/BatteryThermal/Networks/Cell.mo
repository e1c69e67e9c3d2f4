within BatteryThermal.Networks;
partial model Cell "A cell whose surface can touch a cooling plate"
  extends Interfaces.Battery;
  extends Icons.Cell;
  parameter Units.ThermalConductance kCoolant(min = 0) = 0 "Conductance to the coolant";
  Interfaces.RealOutput T_surface(unit = "K", displayUnit = "degC") = plate.a.T "Temperature of the surface"
    annotation (Placement(transformation(extent = {{100, 70}, {120, 90}})));
  Components.Conductor plate(final G = kCoolant)
    annotation (Placement(transformation(extent = {{30, -80}, {50, -60}})));
  annotation (
    Documentation(info = "<html>
<p>A model that extends it connects its surface to <code>plate.a</code>.</p>
</html>"));
end Cell;

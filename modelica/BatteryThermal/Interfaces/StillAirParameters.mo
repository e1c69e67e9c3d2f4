within BatteryThermal.Interfaces;
partial model StillAirParameters "Natural convection and radiation, both off by default"
  parameter Boolean use_hNatural = false "Natural convection adds to the film coefficient"
    annotation (Evaluate = true, Dialog(group = "Still air"));
  parameter Units.HeatTransferCoefficient hNatural(min = 0) = 0 "Coefficient of natural convection at a difference of 1 K"
    annotation (Dialog(group = "Still air", enable = use_hNatural));
  parameter Boolean use_emissivity = false "The surface radiates"
    annotation (Evaluate = true, Dialog(group = "Still air"));
  parameter Units.Fraction emissivity(min = 0, max = 1) = 0 "Emissivity of the surface"
    annotation (Dialog(group = "Still air", enable = use_emissivity));
equation
  assert(use_hNatural or hNatural <= 0, "hNatural has no effect, because the model was built with use_hNatural = false.");
  assert(use_emissivity or emissivity <= 0,
    "emissivity has no effect, because the model was built with use_emissivity = false.");
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>The switches keep a model linear, and so faster, where neither effect is needed. The equation is in
<a href=\"modelica://BatteryThermal.Functions.stillAirCoefficient\">Functions.stillAirCoefficient</a>.</p>
</html>"));
end StillAirParameters;

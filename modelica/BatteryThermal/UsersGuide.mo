within BatteryThermal;
class UsersGuide "How the library is laid out, and how to change it"
  annotation (
    DocumentationClass = true,
    Icon(graphics = {
      Ellipse(extent = {{-100, -100}, {100, 100}}, fillColor = {75, 138, 180}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -80}, {60, 80}}, textString = "i")}),
    Documentation(info = "<html>
<h4>Layout</h4>
<p>Each battery is drawn once, in <code>Networks</code>. <code>Cells</code> and <code>Packs</code> give it
heat ports, for use in your own diagrams. <code>FMUs</code> gives it signals instead, and those are the models
that a scenario names. <code>Examples</code> run as they are.</p>
<h4>Signs and units</h4>
<p>Everything is SI. Current and power are positive on discharge. Heat flow is positive into a port. The heat
port has the fields of the standard library's, so the two connect.</p>
<h4>Your own model</h4>
<p>Extend a class, or edit the copy that <code>battherm init</code> makes, and name it in a scenario with
<code>library</code> and <code>model</code>. The next run rebuilds it. Give a parameter a literal value if a
scenario is to set or fit it, and a <code>min</code> of zero or more if it is to be fitted in log space.</p>
<h4>Default values</h4>
<p>Defaults are illustrative unless a class says where they were published.</p>
</html>"));
end UsersGuide;

within BatteryThermal;
class UsersGuide "How the library is laid out, and how to change it"
  annotation (
    DocumentationClass = true,
    Icon(graphics = {
      Ellipse(extent = {{-100, -100}, {100, 100}}, fillColor = {75, 138, 180}, fillPattern = FillPattern.Solid),
      Text(extent = {{-60, -80}, {60, 80}}, textString = "i")}),
    Documentation(info = "<html>
<h4>Layout</h4>
<p>A battery has three parts. Its circuit is <code>Electrical.EquivalentCircuit</code>, with the values of a
<code>Data.CellData</code> record. Its heat is worked out in <code>Sources.BernardiHeat</code>. Its thermal network is in
<code>Bodies</code>, or for a pack in <code>Networks</code>. <code>Control</code> has the current limits, the heater and
the pump of a pack of single cells.</p>
<p><code>Cells.WithPins</code> has cells to wire in a circuit diagram. <code>Cells</code> and <code>Packs</code> take
their load as signals, and have heat ports. <code>FMUs</code> has signals alone, and those are the models that a scenario
names. <code>Examples</code> run as they are.</p>
<h4>Signs and units</h4>
<p>Everything is SI. Current and power are positive on discharge. Heat flow is positive into a port. Heat
ports and pins connect to those of the standard library.</p>
<h4>Your own model</h4>
<p>Extend a class, or edit the copy that <code>battherm init</code> makes, and name it in a scenario with
<code>library</code> and <code>model</code>. The next run rebuilds it. Give a parameter a literal value if a
scenario is to set or fit it, and a <code>min</code> of zero or more if it is to be fitted in log space.</p>
<h4>Default values</h4>
<p>Defaults are illustrative unless a class says where they were published.</p>
</html>"));
end UsersGuide;

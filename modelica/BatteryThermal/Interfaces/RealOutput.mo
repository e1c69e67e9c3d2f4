within BatteryThermal.Interfaces;
connector RealOutput = output Real "A signal that goes out"
  annotation (
    Diagram(graphics = {Polygon(points = {{-50, 50}, {50, 0}, {-50, -50}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}),
    Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>It connects to the signals of the Modelica Standard Library.</p>
</html>"));

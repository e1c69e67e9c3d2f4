within BatteryThermal.Interfaces;
connector RealInput = input Real "A signal that comes in"
  annotation (
    Diagram(graphics = {Polygon(points = {{-50, 50}, {50, 0}, {-50, -50}}, fillColor = {0, 0, 127}, fillPattern = FillPattern.Solid)}),
    Icon(graphics = {
      Polygon(points = {{-100, 100}, {100, 0}, {-100, -100}}, fillColor = {0, 0, 127}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>It connects to the signals of the Modelica Standard Library.</p>
</html>"));

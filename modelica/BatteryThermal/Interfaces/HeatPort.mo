within BatteryThermal.Interfaces;
connector HeatPort "A point at one temperature, through which heat flows"
  Units.Temperature T "Temperature";
  flow Units.HeatFlowRate Q_flow "Heat flow into the component";
  annotation (
    Diagram(graphics = {Rectangle(extent = {{-50, -50}, {50, 50}}, fillColor = {191, 0, 0}, fillPattern = FillPattern.Solid)}),
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {191, 0, 0}, fillPattern = FillPattern.Solid)}),
    Documentation(info = "<html>
<p>It connects to the heat ports of the Modelica Standard Library.</p>
</html>"));
end HeatPort;

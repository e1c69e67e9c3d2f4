within BatteryThermal.Interfaces;
partial model TwoPin "Passes a current from p to n"
  Pin p "Positive terminal" annotation (Placement(transformation(extent = {{-10, 90}, {10, 110}})));
  Pin n "Negative terminal" annotation (Placement(transformation(extent = {{-10, -110}, {10, -90}})));
  Units.Voltage v "How far p is above n";
  Units.Current i "Current into p";
equation
  v = p.v - n.v;
  p.i = i;
  n.i = -i;
  annotation (
    Icon(graphics = {
      Text(extent = {{15, 65}, {55, 105}}, textString = "+"),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p>A model that extends it adds one equation, between <code>v</code> and <code>i</code>.</p>
</html>"));
end TwoPin;

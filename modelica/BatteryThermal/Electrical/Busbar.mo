within BatteryThermal.Electrical;
model Busbar "Joins cells in parallel, and draws a current from them"
  parameter Integer nCells(min = 1) = 2 "Cells in parallel";
  parameter Units.Resistance Rtab(min = 0) = 0 "Resistance of each cell's tabs and welds";
  parameter Units.Resistance Rrail(min = 0) = 0 "Resistance from each cell to the next, both rails together";
  parameter Units.Resistance Rlink(min = 0) = 0 "Resistance from the first cell to the next group in series";
  Interfaces.Pin p[nCells] "To each cell's positive terminal" annotation (Placement(transformation(extent = {{90, 50}, {110, 70}})));
  Interfaces.Pin n[nCells] "To each cell's negative terminal" annotation (Placement(transformation(extent = {{90, -70}, {110, -50}})));
  Interfaces.HeatPort port[nCells] "Gives each cell the heat of the conductors beside it"
    annotation (Placement(transformation(extent = {{-10, 90}, {10, 110}})));
  Interfaces.RealInput current(unit = "A") "Current of the group, positive on discharge"
    annotation (Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  Interfaces.RealOutput voltage(unit = "V") "Voltage of the group, before the link"
    annotation (Placement(transformation(origin = {0, -110}, extent = {{-10, -10}, {10, 10}}, rotation = 270)));
  Units.HeatFlowRate Q_joule = -sum(port.Q_flow) "Heat of all its conductors";
protected
  Units.Current I[nCells](each start = 0, each nominal = 1000) "Current of each cell, positive on discharge";
  Units.Current Irail[nCells] "Current that flows on from each cell towards the first";
  Units.Voltage Vrail[nCells] "Voltage between the rails at each cell";
equation
  Irail[1] = current;
  voltage = Vrail[1];
  for k in 1:nCells loop
    n[k].v = 0;
    p[k].i = I[k];
    Vrail[k] = p[k].v - Rtab*I[k];
    -port[k].Q_flow = Rtab*I[k]^2 + Rlink*current^2/nCells + (if k > 1 then Rrail*Irail[k]^2 else 0);
  end for;
  for k in 2:nCells loop
    Irail[k] = Irail[k - 1] - I[k - 1];
    Vrail[k] = Vrail[k - 1] + Rrail*Irail[k];
  end for;
  Irail[nCells] = I[nCells];
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-100, -100}, {100, 100}}, fillColor = {255, 255, 255}, fillPattern = FillPattern.Solid),
      Line(points = {{-80, 60}, {90, 60}}, color = {0, 0, 255}, thickness = 1),
      Line(points = {{-80, -60}, {90, -60}}, color = {0, 0, 255}, thickness = 1),
      Line(points = {{-40, -60}, {-40, 60}, {10, 60}, {10, -60}, {60, -60}, {60, 60}}, color = {0, 0, 255}),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<h4>Assumptions</h4>
<p>The rails form a ladder with both terminals at the first cell. They store no heat. Each group is its own ground, so
that groups in series share nothing but their current, and each is a small system of equations of its own.</p>
</html>"));
end Busbar;

within BatteryThermal.Functions;
function overlap "The share of each cell that lies within a width around zero"
  extends Icons.Function;
  input Real face[:];
  input Real width;
  output Real share[size(face, 1) - 1];
algorithm
  for i in 1:size(face, 1) - 1 loop
    share[i] := max(0, min(face[i + 1], width/2) - max(face[i], -width/2))/(face[i + 1] - face[i]);
  end for;
  annotation (
    Documentation(info = "<html>
<p>It tells how much of a surface cell the heater covers.</p>
</html>"));
end overlap;

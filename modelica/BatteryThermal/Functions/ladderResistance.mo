within BatteryThermal.Functions;
function ladderResistance "The resistance of branches in parallel, seen from the first"
  extends Icons.Function;
  input Real branch[:] "Resistance of each branch";
  input Real Rrail "Resistance from each branch to the next";
  output Real R;
algorithm
  R := branch[size(branch, 1)];
  for k in size(branch, 1) - 1:-1:1 loop
    R := branch[k]*(R + Rrail)/(branch[k] + R + Rrail);
  end for;
  annotation (
    Documentation(info = "<html>
<p>It works from the far end of the ladder to its terminals.</p>
</html>"));
end ladderResistance;

within BatteryThermal.Functions;
function agedEntropic "An entropic curve between those of a new and an aged cell"
  extends Icons.Function;
  input Real new[:];
  input Real aged[size(new, 1)] "1 where it was not measured";
  input Real age "0 when new, 1 where the aged curve holds";
  output Real curve[size(new, 1)];
algorithm
  for i in 1:size(new, 1) loop
    curve[i] := new[i] + (if aged[i] < 1 then age*(aged[i] - new[i]) else 0);
  end for;
  annotation (
    Documentation(info = "<html>
<p>Linear in the age. An entry that was not measured keeps the new cell's value.</p>
</html>"));
end agedEntropic;

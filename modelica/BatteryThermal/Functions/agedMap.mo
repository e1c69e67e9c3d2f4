within BatteryThermal.Functions;
function agedMap "A resistance map between those of a new and an aged cell"
  extends Icons.Function;
  input Real new[:, :];
  input Real aged[size(new, 1), size(new, 2)] "0 where it was not measured";
  input Real age "0 when new, 1 where the aged map holds";
  output Real map[size(new, 1), size(new, 2)];
algorithm
  for i in 1:size(new, 1), j in 1:size(new, 2) loop
    map[i, j] := new[i, j] + (if aged[i, j] > 0 then age*(aged[i, j] - new[i, j]) else 0);
  end for;
  annotation (
    Documentation(info = "<html>
<p>Linear in the age. An entry that was not measured keeps the new cell's value.</p>
</html>"));
end agedMap;

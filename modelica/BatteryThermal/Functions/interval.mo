within BatteryThermal.Functions;
function interval "The interval of a grid that holds u; the first or last one beyond its ends"
  extends Icons.Function;
  input Real grid[:] "Rising values";
  input Real u;
  output Integer i "The interval runs from grid[i] to grid[i + 1]";
algorithm
  i := 1;
  for j in 2:size(grid, 1) - 1 loop
    if u > grid[j] then
      i := j;
    end if;
  end for;
  annotation (
    Documentation(info = "<html>
<p>The embedded compiler turns a loop of this form into a search that starts from the last interval.</p>
</html>"));
end interval;

within BatteryThermal.Functions;
function interpolate "A curve that is straight between its points and flat beyond them"
  extends Icons.Function;
  input Real grid[:] "One or more rising values";
  input Real values[size(grid, 1)];
  input Real u;
  output Real y;
protected
  Integer i;
  Integer next;
algorithm
  i := interval(grid, u);
  next := if size(grid, 1) > 1 then i + 1 else i;
  y := if size(grid, 1) > 1 then
    values[i] + (values[next] - values[i])*min(1, max(0, (u - grid[i])/(grid[next] - grid[i]))) else values[1];
  annotation (
    Documentation(info = "<html>
<p>Linear interpolation.</p>
</html>"));
end interpolate;

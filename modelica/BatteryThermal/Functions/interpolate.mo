within BatteryThermal.Functions;
function interpolate "A curve that is straight between its points and flat beyond them"
  extends Icons.Function;
  input Real grid[:] "Two or more rising values";
  input Real values[size(grid, 1)];
  input Real u;
  output Real y;
protected
  Integer i;
algorithm
  i := interval(grid, u);
  y := values[i] + (values[i + 1] - values[i])*min(1, max(0, (u - grid[i])/(grid[i + 1] - grid[i])));
  annotation (
    Documentation(info = "<html>
<p>Linear interpolation.</p>
</html>"));
end interpolate;

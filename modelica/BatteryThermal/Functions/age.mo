within BatteryThermal.Functions;
function age "0 for a new cell, and 1 where the aged tables hold"
  extends Icons.Function;
  input Real soh "State of health";
  input Real sohAged "State of health of the aged tables";
  output Real y;
algorithm
  y := (1 - soh)/(1 - sohAged);
  annotation (
    Documentation(info = "<html>
<p>Equal calls of a function are worked out once, so the cells of a pack share their aged tables.</p>
</html>"));
end age;

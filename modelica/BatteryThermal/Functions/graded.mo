within BatteryThermal.Functions;
function graded "Where a face lies, from 0 to 1, among cells that shrink by a constant factor"
  extends Icons.Function;
  input Integer i "The face, from 0 to n";
  input Integer n "Cells";
  input Real grading "How much finer the mesh is at 1 than at 0";
  output Real position;
algorithm
  position := if grading > 1 then (1 - grading^(-i/max(n, 1)))/(1 - 1/grading) else i/max(n, 1);
  annotation (
    Documentation(info = "<html>
<p>The mapping is smooth and does not depend on n, so refining it converges at second order.</p>
</html>"));
end graded;

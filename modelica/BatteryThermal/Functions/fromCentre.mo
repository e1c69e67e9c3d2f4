within BatteryThermal.Functions;
function fromCentre "Distance of a mesh face from the centre of the core, along y or z"
  extends Icons.Function;
  input Integer i "The face, from 0 at the centre";
  input Integer patchCells "Cells under the heater; 0 without one";
  input Integer coreCells "Cells from there to the shell";
  input Integer shellCells;
  input Real halfPatch;
  input Real halfCore;
  input Real shellThickness;
  input Real grading;
  output Real distance;
protected
  Real edge "Where the cells under the heater end";
algorithm
  edge := if patchCells > 0 then min(halfPatch, 0.8*halfCore) else 0;
  distance :=
    if i > patchCells + coreCells then halfCore + shellThickness*(i - patchCells - coreCells)/max(shellCells, 1)
    elseif patchCells == 0 then halfCore*graded(i, coreCells, grading)
    elseif i <= patchCells then edge*graded(i, patchCells, grading)
    elseif 2*(i - patchCells) <= coreCells then
      edge + (halfCore - edge)/2*(1 - graded(coreCells - 2*(i - patchCells), coreCells, grading))
    else edge + (halfCore - edge)/2*(1 + graded(2*(i - patchCells) - coreCells, coreCells, grading));
  annotation (
    Documentation(info = "<html>
<p>Cells shrink toward the shell, and from both sides toward the heater's edge.</p>
</html>"));
end fromCentre;

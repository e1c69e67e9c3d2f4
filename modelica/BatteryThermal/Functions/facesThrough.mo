within BatteryThermal.Functions;
function facesThrough "Where the mesh faces lie along x"
  extends Icons.Function;
  input Integer n "Cells";
  input Integer shellCells;
  input Real layered[n] "Width of each cell of a layered core, over the thickness; zeros for a lumped core";
  input Real thickness;
  input Real shellThickness;
  input Real grading;
  output Real face[n + 1];
protected
  Integer half "Cells of a lumped core on each side of its centre";
  Real position;
algorithm
  half := div(n, 2) - shellCells;
  position := -thickness/2 - (if shellCells > 0 then shellThickness else 0);
  face[1] := position;
  for i in 1:n loop
    position := if i <= shellCells or i > n - shellCells then position + shellThickness/max(shellCells, 1)
      elseif layered[i] > 0 then position + thickness*layered[i]
      else thickness/2*sign(i - shellCells - half)*graded(abs(i - shellCells - half), half, grading);
    face[i + 1] := position;
  end for;
  annotation (
    Documentation(info = "<html>
<p>A layered core has faces on the layers' boundaries. A lumped one is graded toward the shell.</p>
</html>"));
end facesThrough;

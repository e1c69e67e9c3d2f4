within BatteryThermal.Functions;
function facesAlong "Where the mesh faces lie along y or z"
  extends Icons.Function;
  input Integer n "Cells";
  input Integer centre "Cells before the centre of the core";
  input Integer patchCells;
  input Integer coreCells;
  input Integer shellCells;
  input Real patch "Size of the heater";
  input Real core "Size of the core";
  input Real shellThickness;
  input Real grading;
  output Real face[n + 1];
algorithm
  for i in 0:n loop
    face[i + 1] := sign(i - centre)
      *fromCentre(abs(i - centre), patchCells, coreCells, shellCells, patch/2, core/2, shellThickness, grading);
  end for;
  annotation (
    Documentation(info = "<html>
<p>The two halves mirror each other.</p>
</html>"));
end facesAlong;

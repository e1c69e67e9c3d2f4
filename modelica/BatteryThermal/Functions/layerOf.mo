within BatteryThermal.Functions;
function layerOf "The layer of each mesh cell along x"
  extends Icons.Function;
  input Integer n "Cells";
  input Integer shellCells;
  input Integer layerCells "Cells in each layer";
  input Integer nLayers;
  output Integer layer[n];
protected
  Integer passed "Layers before this one";
algorithm
  for i in 1:n loop
    passed := integer((max(i - 1 - shellCells, 0) + 0.5)/layerCells);
    layer[i] := 1 + passed - nLayers*integer((passed + 0.5)/nLayers);
  end for;
  annotation (
    Documentation(info = "<html>
<p>The value means nothing for a cell of the shell.</p>
</html>"));
end layerOf;

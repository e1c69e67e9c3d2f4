within BatteryThermal;
package Cells "Cells with heat ports"
  extends Icons.Package;
  annotation (
    Documentation(info = "<html>
<p>These take their load as signals. For a circuit diagram, use those in <code>WithPins</code>.</p>
</html>"));
end Cells;

within BatteryThermal.Functions;
function overpotential "The voltage over a series resistance that falls with the current"
  extends Icons.Function;
  input Real R "The resistance at mapCurrent";
  input Real Rohmic "The part of it that does not depend on the current";
  input Real tafelVoltage "0 makes the resistance constant";
  input Real mapCurrent;
  input Real I "Current";
  output Real voltage;
protected
  Real Rct "Charge-transfer resistance at mapCurrent";
  Real x "Overpotential at I if the resistance were constant, over tafelVoltage";
  Real xMap "The same at mapCurrent";
algorithm
  Rct := max(R - Rohmic, 1e-3*R);
  x := Rct*I/max(tafelVoltage, 1e-6);
  xMap := Rct*mapCurrent/max(tafelVoltage, 1e-6);
  voltage := if tafelVoltage > 0 then
    (R - Rct)*I + Rct*mapCurrent*log(x + sqrt(x*x + 1))/log(xMap + sqrt(xMap*xMap + 1)) else R*I;
  annotation (
    Documentation(info = "<html>
<pre>voltage = Rohmic I + Rct mapCurrent asinh(Rct I/tafelVoltage)/asinh(Rct mapCurrent/tafelVoltage)
Rct = R - Rohmic</pre>
<p>The inverse hyperbolic sine is the shape of the symmetric Butler-Volmer equation. It is scaled so that the map
holds at <code>mapCurrent</code>. The larger the resistance, as in a cold or empty cell, the smaller the current
at which it starts to fall.</p>
</html>"));
end overpotential;

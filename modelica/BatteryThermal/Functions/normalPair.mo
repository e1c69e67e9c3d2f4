within BatteryThermal.Functions;
function normalPair "Two independent numbers from the standard normal distribution, which a seed and an index fix"
  extends Icons.Function;
  input Real seed "Its fraction is dropped";
  input Real index "A whole number";
  output Real z[2];
protected
  constant Real prime = 67108859 "Below 2^26, so that every product is exact";
  Real x;
  Real previous;
  Real angle;
algorithm
  x := mod(floor(seed)*40503 + index*1000003 + 12345, prime);
  for pass in 1:4 loop
    previous := x;
    x := mod(x*x + (index*7919 + pass*104729), prime);
  end for;
  angle := 6.283185307179586*x/prime;
  z := sqrt(-2*log((previous + 0.5)/prime))*{cos(angle), sin(angle)};
  annotation (
    Documentation(info = "<html>
<p>Repeated squaring modulo a prime gives two uniform numbers, and the Box-Muller transform two normal ones. The seed is
a Real, so that an FMU can change it, and every compiler draws the same numbers.</p>
</html>"));
end normalPair;

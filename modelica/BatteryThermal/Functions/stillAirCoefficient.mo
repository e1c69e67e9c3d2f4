within BatteryThermal.Functions;
function stillAirCoefficient "The film coefficient of natural convection and radiation together"
  extends Icons.Function;
  input Real hNatural "Coefficient of natural convection at a difference of 1 K";
  input Real emissivity;
  input Real T_surface;
  input Real T_air;
  output Real h;
protected
  constant Real sigma = 5.670374419e-8 "Stefan-Boltzmann constant";
  constant Real rounding = 0.01 "In K; it keeps the slope finite where the difference is zero";
algorithm
  h := hNatural*sqrt(sqrt(sqrt((T_surface - T_air)^2 + rounding^2)))
    + emissivity*sigma*(T_surface^2 + T_air^2)*(T_surface + T_air);
  annotation (
    Documentation(info = "<html>
<pre>h (Ts - Ta) = hNatural |Ts - Ta|^(1/4) (Ts - Ta) + emissivity sigma (Ts^4 - Ta^4)</pre>
<p>The flow is laminar. The walls are far away, and at the temperature of the air.</p>
</html>"));
end stillAirCoefficient;

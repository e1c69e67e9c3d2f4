within BatteryThermal.Functions;
function resistance "A map that is straight over state of charge and Arrhenius over temperature"
  extends Icons.Function;
  input Real socGrid[:] "Two or more rising states of charge";
  input Real temperatureGrid[:] "One or more rising temperatures";
  input Real map[size(socGrid, 1), size(temperatureGrid, 1)];
  input Real activationEnergy "Used where the map has one temperature";
  input Real soc;
  input Real T;
  output Real R;
protected
  Integer i;
  Integer cold;
  Integer warm;
  Real w;
  Real Rcold;
  Real Rwarm;
algorithm
  i := interval(socGrid, soc);
  w := min(1, max(0, (soc - socGrid[i])/(socGrid[i + 1] - socGrid[i])));
  cold := interval(temperatureGrid, T);
  warm := min(cold + 1, size(temperatureGrid, 1));
  Rcold := map[i, cold] + w*(map[i + 1, cold] - map[i, cold]);
  Rwarm := map[i, warm] + w*(map[i + 1, warm] - map[i, warm]);
  R := if size(temperatureGrid, 1) > 1 then
    Rcold*exp(log(Rwarm/Rcold)*(temperatureGrid[warm]/(temperatureGrid[warm] - temperatureGrid[cold])
      *(1 - temperatureGrid[cold]/T)))
    elseif activationEnergy > 0 then Rcold*exp(activationEnergy/8.314462618*(1/T - 1/temperatureGrid[1]))
    else Rcold;
  annotation (
    Documentation(info = "<html>
<p>ln R is straight in 1/T between the map's temperatures, and keeps the outermost slope beyond them.</p>
</html>"));
end resistance;

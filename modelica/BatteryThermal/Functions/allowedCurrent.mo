within BatteryThermal.Functions;
function allowedCurrent "The size of the current that a limit over temperature and a voltage limit allow"
  extends Icons.Function;
  input Real grid[:] "Rising temperatures; none if there is no such limit";
  input Real limit[size(grid, 1)];
  input Real T_min;
  input Real T_max;
  input Boolean use_V_limit;
  input Real V_limit "0 is off";
  input Real Vsource[:] "Voltage of each group behind its series resistance";
  input Real slope[size(Vsource, 1)] "How its voltage rises with the size of the current: below zero on discharge";
  output Real I;
algorithm
  I := 1e9;
  if use_V_limit and V_limit > 0 then
    I := min((V_limit - Vsource[g])/slope[g] for g in 1:size(Vsource, 1));
  end if;
  if size(grid, 1) > 0 then
    I := min(I, min(interpolate(grid, limit, T_min), interpolate(grid, limit, T_max)));
  end if;
  annotation (
    Documentation(info = "<html>
<p>The table is read at the coldest and the hottest cell, and is flat beyond its ends. It is taken to have one peak, so that no cell between the two is stricter.</p>
</html>"));
end allowedCurrent;

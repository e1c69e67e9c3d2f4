within BatteryThermal.Interfaces;
partial model CurrentLimits "The limits of one cell, all off by default"
  parameter Integer nChargeLimit(min = 0) = 0 "Points of the charge limit; 0 is off" annotation (Dialog(group = "Limits"));
  parameter Units.Temperature chargeLimitGrid[nChargeLimit] = {298.15 + i - 1 for i in 1:nChargeLimit}
    "Temperatures of the charge limit" annotation (Dialog(group = "Limits", enable = nChargeLimit > 1));
  parameter Units.Current chargeLimit[nChargeLimit](each min = 0) = fill(1e6, nChargeLimit)
    "Largest charge current for each cell in parallel" annotation (Dialog(group = "Limits", enable = nChargeLimit > 0));
  parameter Integer nDischargeLimit(min = 0) = 0 "Points of the discharge limit; 0 is off" annotation (Dialog(group = "Limits"));
  parameter Units.Temperature dischargeLimitGrid[nDischargeLimit] = {298.15 + i - 1 for i in 1:nDischargeLimit}
    "Temperatures of the discharge limit" annotation (Dialog(group = "Limits", enable = nDischargeLimit > 1));
  parameter Units.Current dischargeLimit[nDischargeLimit](each min = 0) = fill(1e6, nDischargeLimit)
    "Largest discharge current for each cell in parallel" annotation (Dialog(group = "Limits", enable = nDischargeLimit > 0));
  parameter Boolean use_V_chargeLimit = false "The highest voltage limits the charge"
    annotation (Evaluate = true, Dialog(group = "Limits"));
  parameter Units.Voltage V_chargeLimit(min = 0) = 0 "Highest voltage of any cell; 0 is off"
    annotation (Dialog(group = "Limits", enable = use_V_chargeLimit));
  parameter Boolean use_V_dischargeLimit = false "The lowest voltage limits the discharge"
    annotation (Evaluate = true, Dialog(group = "Limits"));
  parameter Units.Voltage V_dischargeLimit(min = 0) = 0 "Lowest voltage of any cell; 0 is off"
    annotation (Dialog(group = "Limits", enable = use_V_dischargeLimit));
  parameter Units.Time responseTime(min = 1e-3) = 1 "Lag of the controller's readings" annotation (Dialog(group = "Limits"));
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p><a href=\"modelica://BatteryThermal.Control.CurrentController\">Control.CurrentController</a> says how they act.</p>
</html>"));
end CurrentLimits;

within BatteryThermal.Interfaces;
partial model ThermalControlParameters "A heater and a pump thermostat, both off by default"
  parameter Boolean use_heaterPower = false "There is a heater" annotation (Evaluate = true, Dialog(group = "Heater"));
  parameter Units.Power heaterPower(min = 0) = 0 "Power of the heater, which comes from outside the pack"
    annotation (Dialog(group = "Heater", enable = use_heaterPower));
  parameter Units.Temperature T_heaterOn = 283.15 "The heater starts when the coldest cell is below this"
    annotation (Dialog(group = "Heater", enable = use_heaterPower));
  parameter Units.Temperature T_heaterOff = 288.15 "It stops when that cell is above this"
    annotation (Dialog(group = "Heater", enable = use_heaterPower));
  parameter Boolean pumpThermostat = false "The hottest cell switches the flow; else massFlow always flows"
    annotation (Evaluate = true, Dialog(group = "Pump"));
  parameter Units.Temperature T_pumpOn = 308.15 "The pump starts above this"
    annotation (Dialog(group = "Pump", enable = pumpThermostat));
  parameter Units.Temperature T_pumpOff = 303.15 "It stops below this"
    annotation (Dialog(group = "Pump", enable = pumpThermostat));
  annotation (
    Icon(graphics = {
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<p><a href=\"modelica://BatteryThermal.Control.ThermalController\">Control.ThermalController</a> says how they act.</p>
</html>"));
end ThermalControlParameters;

model ResistanceLookup "Reads a resistance map as the cell models do, so that Python can put it on another grid"
  parameter Integer nSoc(min = 2) = 2 "States of charge in the map";
  parameter Integer nTemperature(min = 1) = 1 "Temperatures in the map";
  parameter Real socGrid[nSoc](each unit = "1") = linspace(0, 1, nSoc) "States of charge of the map";
  parameter Real temperatureGrid[nTemperature](each unit = "K") = fill(298.15, nTemperature)
    "Temperatures of the map";
  parameter Real map[nSoc, nTemperature] = fill(1, nSoc, nTemperature) "Resistances, or shares of one";
  parameter Real activationEnergy(unit = "J/mol") = 0 "Used where the map has one temperature";
  input Real soc(unit = "1", start = 0.5) "State of charge to read the map at";
  input Real T(unit = "K", start = 298.15) "Temperature to read the map at";
  output Real R "The map's value there";
equation
  R = BatteryThermal.Functions.resistance(socGrid, temperatureGrid, map, activationEnergy, soc, T);
end ResistanceLookup;

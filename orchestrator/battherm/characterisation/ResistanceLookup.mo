model ResistanceLookup "Reads a resistance map as the cell models do, for the analysis of pulse tests"
  parameter Integer nSoc(min = 2) = 2 "States of charge in the map";
  parameter Integer nTemperature(min = 1) = 1 "Temperatures in the map";
  parameter Real socGrid[nSoc](each unit = "1") = linspace(0, 1, nSoc) "States of charge of the map";
  parameter Real temperatureGrid[nTemperature](each unit = "K") = fill(298.15, nTemperature)
    "Temperatures of the map";
  parameter Real map[nSoc, nTemperature] = fill(1, nSoc, nTemperature) "Resistances, or shares of one";
  parameter Real activationEnergy(unit = "J/mol") = 0 "Used where the map has one temperature";
  parameter Real tafelVoltage(unit = "V") = 0 "0 makes the resistance constant";
  parameter Real Rohmic(unit = "Ohm") = 0 "Part of the resistance that does not depend on the current";
  parameter Real mapCurrent(unit = "A") = 1 "Current at which the map holds";
  input Real current(unit = "A", start = 1) "Current to read the map at, not zero";
  input Real soc(unit = "1", start = 0.5) "State of charge to read the map at";
  input Real T(unit = "K", start = 298.15) "Temperature to read the map at";
  output Real R "The map's value there";
equation
  R = BatteryThermal.Functions.overpotential(
    BatteryThermal.Functions.resistance(socGrid, temperatureGrid, map, activationEnergy, soc, T),
    Rohmic, tafelVoltage, mapCurrent, current)/current;
end ResistanceLookup;

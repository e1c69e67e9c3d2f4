within BatteryThermal;
package Units "SI types"
  extends Icons.Package;
  type Temperature = Real(final quantity = "ThermodynamicTemperature", final unit = "K",
    min = 0, start = 298.15, nominal = 300, displayUnit = "degC");
  type TemperatureDifference = Real(final quantity = "ThermodynamicTemperature", final unit = "K");
  type HeatFlowRate = Real(final quantity = "Power", final unit = "W");
  type Power = Real(final quantity = "Power", final unit = "W");
  type HeatCapacity = Real(final quantity = "HeatCapacity", final unit = "J/K",
    nominal = 100);
  type SpecificHeatCapacity = Real(final quantity = "SpecificHeatCapacity", final unit = "J/(kg.K)",
    nominal = 1000);
  type ThermalConductance = Real(final quantity = "ThermalConductance", final unit = "W/K");
  type ThermalResistance = Real(final quantity = "ThermalResistance", final unit = "K/W");
  type ThermalConductivity = Real(final quantity = "ThermalConductivity", final unit = "W/(m.K)");
  type HeatTransferCoefficient = Real(final quantity = "CoefficientOfHeatTransfer", final unit = "W/(m2.K)",
    nominal = 10);
  type Irradiance = Real(final quantity = "Irradiance", final unit = "W/m2",
    nominal = 1000);
  type Mass = Real(final quantity = "Mass", final unit = "kg");
  type MassFlowRate = Real(final quantity = "MassFlowRate", final unit = "kg/s");
  type Density = Real(final quantity = "Density", final unit = "kg/m3",
    nominal = 1000);
  type Length = Real(final quantity = "Length", final unit = "m",
    displayUnit = "mm");
  type Area = Real(final quantity = "Area", final unit = "m2");
  type Volume = Real(final quantity = "Volume", final unit = "m3");
  type Time = Real(final quantity = "Time", final unit = "s");
  type Velocity = Real(final quantity = "Velocity", final unit = "m/s");
  type Current = Real(final quantity = "ElectricCurrent", final unit = "A");
  type Voltage = Real(final quantity = "ElectricPotential", final unit = "V");
  type Resistance = Real(final quantity = "Resistance", final unit = "Ohm",
    nominal = 1e-3, displayUnit = "mOhm");
  type Charge = Real(final quantity = "ElectricCharge", final unit = "C",
    nominal = 3600, displayUnit = "A.h");
  type EntropicCoefficient = Real(final quantity = "EntropicCoefficient", final unit = "V/K",
    nominal = 1e-4, displayUnit = "mV/K");
  type MolarEnergy = Real(final quantity = "MolarEnergy", final unit = "J/mol",
    nominal = 1e4, displayUnit = "kJ/mol");
  type Fraction = Real(final unit = "1");
  annotation (
    Documentation(info = "<html>
<p>The quantities have the names of the standard library's, so that ports and pins connect to its own.</p>
</html>"));
end Units;

within BatteryThermal;
package Units "SI types"
  extends Icons.Package;
  type Temperature = Real(final unit = "K", min = 0, start = 298.15, displayUnit = "degC");
  type TemperatureDifference = Real(final unit = "K");
  type HeatFlowRate = Real(final unit = "W");
  type Power = Real(final unit = "W");
  type HeatCapacity = Real(final unit = "J/K");
  type SpecificHeatCapacity = Real(final unit = "J/(kg.K)");
  type ThermalConductance = Real(final unit = "W/K");
  type ThermalResistance = Real(final unit = "K/W");
  type ThermalConductivity = Real(final unit = "W/(m.K)");
  type HeatTransferCoefficient = Real(final unit = "W/(m2.K)");
  type Irradiance = Real(final unit = "W/m2");
  type Mass = Real(final unit = "kg");
  type MassFlowRate = Real(final unit = "kg/s");
  type Density = Real(final unit = "kg/m3");
  type Length = Real(final unit = "m");
  type Area = Real(final unit = "m2");
  type Volume = Real(final unit = "m3");
  type Time = Real(final unit = "s");
  type Velocity = Real(final unit = "m/s");
  type Current = Real(final unit = "A");
  type Voltage = Real(final unit = "V");
  type Resistance = Real(final unit = "Ohm");
  type Charge = Real(final unit = "C");
  type EntropicCoefficient = Real(final unit = "V/K");
  type MolarEnergy = Real(final unit = "J/mol");
  type Fraction = Real(final unit = "1");
  annotation (
    Documentation(info = "<html>
<p>The quantities that the library uses.</p>
</html>"));
end Units;

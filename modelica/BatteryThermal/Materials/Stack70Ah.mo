within BatteryThermal.Materials;
package Stack70Ah "The layers of a 70 Ah LFP core, from -x to +x"
  extends Icons.Package;
  constant Layer graphite(thickness = 15.49e-3, conductivity = 1.04, density = 2660, cp = 1437);
  constant Layer copper(thickness = 2.15e-3, conductivity = 398, density = 8933, cp = 385);
  constant Layer separator(thickness = 8.69e-3, conductivity = 0.38, density = 1008, cp = 1978);
  constant Layer cathode(thickness = 19.37e-3, conductivity = 1.48, density = 1500, cp = 1260);
  constant Layer aluminium(thickness = 4.3e-3, conductivity = 238, density = 2702, cp = 903);
  constant Real thickness[5] = {
    graphite.thickness, copper.thickness, separator.thickness, cathode.thickness, aluminium.thickness};
  constant Real conductivity[5] = {
    graphite.conductivity, copper.conductivity, separator.conductivity, cathode.conductivity, aluminium.conductivity};
  constant Real density[5] = {
    graphite.density, copper.density, separator.density, cathode.density, aluminium.density};
  constant Real cp[5] = {
    graphite.cp, copper.cp, separator.cp, cathode.cp, aluminium.cp};
  annotation (
    Documentation(info = "<html>
<p>As published by Feng, He, Lu and Ouyang, <i>Research on Simplification of Simulating the Heat Conduction in
the Lithium-ion Battery Core</i>.</p>
</html>"));
end Stack70Ah;

within BatteryThermal.FMUs;
block FanController "A thermostat for a pack's fan"
  extends Components.Thermostat;
  annotation (
    experiment(StopTime = 3600, Tolerance = 1e-8),
    Documentation(info = "<html>
<p>The thermostat of <code>ZonePack</code> on its own, for co-simulation.</p>
</html>"));
end FanController;

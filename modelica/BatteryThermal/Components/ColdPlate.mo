within BatteryThermal.Components;
model ColdPlate "Channels of coolant, each beside a row of walls"
  parameter Integer nChannels(min = 1) = 1 "Channels";
  parameter Integer nAlong(min = 1) = 1 "Walls along each channel";
  parameter Boolean channelsInSeries = false "One stream winds through all channels; else they share the flow evenly"
    annotation (Evaluate = true);
  parameter Units.ThermalConductance kContact[nAlong, nChannels](each min = 0) "Conductance from each wall to the plate";
  parameter Units.ThermalConductance kChannel(min = 1e-9) "Conductance from plate to coolant at massFlowNominal, for one wall";
  parameter Units.MassFlowRate massFlowNominal(min = 1e-9) "Flow in one channel at which kChannel holds";
  parameter Real flowExponent(unit = "1", min = 0, max = 1) = 0.8 "kChannel follows the flow to this power";
  parameter Units.SpecificHeatCapacity coolantCp(min = 1e-6) "Specific heat of the coolant";
  parameter Units.Mass coolantMass(min = 1e-9) "Coolant in the channel beside one wall";
  parameter Real count[nAlong] = ones(nAlong) "How many equal walls each port stands for";
  parameter Units.Temperature T_start = 298.15 "Temperature of the coolant at the start";
  Interfaces.HeatPort wall[nAlong, nChannels] annotation (Placement(transformation(extent = {{-110, -10}, {-90, 10}})));
  Interfaces.RealInput massFlow(unit = "kg/s") "Mass flow into the plate"
    annotation (Placement(transformation(origin = {110, 60}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealInput T_inlet(unit = "K", displayUnit = "degC") "Temperature at the inlet"
    annotation (Placement(transformation(origin = {110, 0}, extent = {{-10, -10}, {10, 10}}, rotation = 180)));
  Interfaces.RealOutput T_outlet(unit = "K", displayUnit = "degC") "Temperature at the outlet, mixed"
    annotation (Placement(transformation(extent = {{100, -50}, {120, -30}})));
  Interfaces.RealOutput Q_flow(unit = "W") "Heat that the stream carries away"
    annotation (Placement(transformation(extent = {{100, -90}, {120, -70}})));
protected
  constant Integer longest = 12 "Most walls between two volumes";
  final parameter Integer nVolumes = div(nAlong - 1, longest) + 1 "Volumes in each channel";
  final parameter Integer last[nVolumes] = {div(j*nAlong, nVolumes) for j in 1:nVolumes} "The wall before each volume";
  final parameter Integer first[nVolumes] = {div((j - 1)*nAlong, nVolumes) + 1 for j in 1:nVolumes} "The first wall of its stretch";
  Units.MassFlowRate channelFlow = max(massFlow, 0)/(if channelsInSeries then 1 else nChannels);
  Units.ThermalConductance capacityRate = channelFlow*coolantCp;
  Units.ThermalConductance kFilm = kChannel*(max(channelFlow, 1e-15)/massFlowNominal)^flowExponent;
  Units.Temperature T_volume[nVolumes, nChannels](each start = T_start, each fixed = true) "Coolant in each volume";
  Units.Temperature T_before[nAlong, nChannels] "Coolant before each wall, in the order of the stream";
  Units.TemperatureDifference rise[nAlong, nChannels] "How much it warms at that wall";
equation
  assert(massFlow >= 0, "massFlow is below zero. The coolant flows one way only.");
  for c in 1:nChannels loop
    T_before[1, c] = if channelsInSeries and c > 1 then T_volume[nVolumes, max(c - 1, 1)] else T_inlet;
    for j in 2:nVolumes loop
      T_before[first[j], c] = T_volume[j - 1, c];
    end for;
    for j in 1:nVolumes loop
      for i in first[j] + 1:last[j] loop
        T_before[i, c] = T_before[i - 1, c] + rise[i - 1, c];
      end for;
      sum(count[i] for i in first[j]:last[j])*coolantMass*der(T_volume[j, c])
        = channelFlow*(T_before[last[j], c] + rise[last[j], c] - T_volume[j, c]);
    end for;
    for i in 1:nAlong loop
      // In series, every second channel runs backwards.
      for at in (if channelsInSeries and mod(c, 2) == 0 then {nAlong + 1 - i} else {i}) loop
        rise[i, c] = (wall[at, c].T - T_before[i, c])
          *(1 - exp(-count[at]*kContact[at, c]*kFilm/(kContact[at, c] + kFilm)/max(capacityRate, 1e-12)));
        wall[at, c].Q_flow = capacityRate*rise[i, c]/count[at];
      end for;
    end for;
  end for;
  T_outlet = if channelsInSeries then T_volume[nVolumes, nChannels] else sum(T_volume[nVolumes, :])/nChannels;
  Q_flow = massFlow*coolantCp*(T_outlet - T_inlet);
  annotation (
    Icon(graphics = {
      Rectangle(extent = {{-90, -90}, {90, 90}}, fillColor = {200, 225, 245}, fillPattern = FillPattern.Solid),
      Line(points = {{90, 60}, {-60, 60}, {-60, 20}, {60, 20}, {60, -20}, {-60, -20}, {-60, -60}, {90, -60}},
        color = {0, 127, 255}, thickness = 1),
      Text(extent = {{-150, 105}, {150, 145}}, textColor = {0, 0, 255}, textString = "%name")}),
    Documentation(info = "<html>
<h4>Equations</h4>
<p>For each wall, with the channel's mass flow m and C = m coolantCp:</p>
<pre>Q = C (1 - exp(-UA/C)) (T_wall - T_before)
1/UA = 1/kContact + 1/(kChannel (m/massFlowNominal)^flowExponent)</pre>
<h4>Assumptions</h4>
<p>Each wall is at one temperature, for which this is exact. Without a flow, no heat is taken. The exponent is about
0.8 in turbulent flow, 0.33 in laminar flow that is still developing, and 0 once it has developed.</p>
<p>The coolant's mass lies in mixed volumes, one after every twelve walls at most. They delay the stream and leave
the steady state as it is. They also keep a wall from depending on all those upstream, so the Jacobian stays sparse.
The plate neither stores heat nor conducts it along. The pressure drop is not modelled.</p>
</html>"));
end ColdPlate;

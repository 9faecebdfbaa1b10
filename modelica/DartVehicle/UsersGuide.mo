within DartVehicle;
class UsersGuide "How the library is built and used"
  annotation (
    DocumentationClass=true,
    Icon(graphics={
      Ellipse(extent={{-100,100},{100,-100}}, lineColor={0,114,178}, fillColor={0,114,178}, fillPattern=FillPattern.Solid),
      Text(extent={{-60,70},{60,-70}}, textColor={255,255,255}, textString="i")}),
    Documentation(info="<html>
<h4>Where to start</h4>
<p><a href=\"modelica://DartVehicle.Plant\">Plant</a> is the whole car on its track, and the model that is exported as
an FMU. The <a href=\"modelica://DartVehicle.Examples\">Examples</a> drive it open loop. No other library is needed.</p>
<p>It is a <a href=\"modelica://DartVehicle.RollingChassis\">chassis</a> and a
<a href=\"modelica://DartVehicle.ElectricDrivetrain\">drivetrain</a> that meet at four shafts. Each half can be exported alone.</p>

<h4>Axes and signs</h4>
<p>x is forward, y left and z up. <strong>Pitch is positive nose up</strong>; roll and yaw are right-handed. Steer is
positive to the left, and wheel spin is positive rolling forward. Wheels are ordered FL, FR, RL, RR.</p>

<h4>Connectors</h4>
<p>The chassis knows where it is, so pose and velocity travel outwards as signals, from a
<a href=\"modelica://DartVehicle.Interfaces.Mount\">Mount</a> to any number of
<a href=\"modelica://DartVehicle.Interfaces.Attachment\">Attachments</a>. Acceleration and force are acausal. The
model therefore has index 1 and a single linear loop, the mass matrix.</p>

<h4>Angular momentum</h4>
<p>In flight the car can turn only by trading angular momentum with its wheels. Every limit (torque curve, wheel
speed, brake, friction) is a torque with its reaction on the body, and no state is ever clamped.</p>

<h4>No events</h4>
<p>Contact is a continuous force that never pulls. A fixed-step solver, or an FMU that looks for events only at the
end of a step, still finds the touchdown. <code>Plant.stableStep</code> is the longest step that is safe for RK4.</p>

<h4>The track</h4>
<p>Each row of the table starts a straight or circular segment, which runs to the x of the next row. Where the next
row starts at another height, there is a vertical edge. See
<a href=\"modelica://DartVehicle.Components.Track\">Track</a>.</p>

<h4>Your own parts</h4>
<p>Extend <code>Plant</code> and redeclare <code>Drivetrain</code>, <code>Motor</code>, <code>Tyre</code> or
<code>Suspension</code>. Each has a partial model in <a href=\"modelica://DartVehicle.Interfaces\">Interfaces</a>, whose
description names the variables that you must give. The package <code>DartMSL</code> turns the four shafts into
flanges of the Modelica Standard Library.</p>
</html>"));
end UsersGuide;

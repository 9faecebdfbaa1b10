within DartVehicle.Components;
model AxleRotor "The rotor of an axle's one motor: it lies across the body, and turns with the mean of two wheels"
  parameter Units.Inertia momentumInertia "Ratio * rotor / 2; 0 if the axle has no such motor";
  parameter Units.Inertia spinInertia "Ratio^2 * rotor / 4";
  parameter Units.Inertia wheelInertia "Of either wheel";

  Interfaces.Attachment body
    annotation (Placement(transformation(extent={{-110,-10},{-90,10}})));
  input Units.AngularVelocity speeds "Sum of the two wheels' speeds";
  input Units.AngularAcceleration freeAccelerations "Sum of their accelerations, were there no rotor";

  Units.AngularAcceleration drag "What the rotor takes from the acceleration of each wheel";
  Units.AngularMomentum spinMomentum[3] = {0, momentumInertia*speeds, 0} "Beyond that of a locked rotor, in body axes";
protected
  parameter Units.Inertia together = wheelInertia + 2*spinInertia;
equation
  drag = spinInertia/together*freeAccelerations + momentumInertia/together*body.angularAcceleration[2];
  body.force = zeros(3);
  body.torque = {0, momentumInertia*(freeAccelerations - 2*drag), 0} + cross(body.angularVelocity, spinMomentum);
  annotation (
    Icon(graphics={
      Line(points={{-100,0},{0,0}}),
      Line(points={{0,90},{0,-90}}, thickness=1),
      Rectangle(extent={{-40,50},{40,-50}}, fillColor={192,192,192}, fillPattern=FillPattern.VerticalCylinder),
      Text(extent={{-150,145},{150,105}}, textColor={0,0,255}, textString="%name")}),
    Documentation(info="<html>
<p>The differential loads each wheel with <code>spinInertia*der(speeds) + momentumInertia*der(body rate)</code>, which is
<code>wheelInertia*drag</code>. With <code>der(speeds) = freeAccelerations - 2*drag</code>, that is solved here for
<code>drag</code>, so the car's mass matrix stays six by six.</p>
</html>"));
end AxleRotor;

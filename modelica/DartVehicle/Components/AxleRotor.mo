within DartVehicle.Components;
model AxleRotor "The rotor of an axle's one motor: it lies across the body, and turns with the mean of two wheels"
  parameter Units.Inertia momentumInertia "Ratio * rotor / 2; 0 if the axle has no such motor";
  parameter Units.Inertia spinInertia "Ratio^2 * rotor / 4";
  parameter Units.Inertia wheelInertia "Of either wheel";

  Interfaces.Attachment body
    annotation (Placement(transformation(extent={{-110,-10},{-90,10}})));
  input Units.AngularVelocity speeds "Sum of the two wheels' speeds";
  input Units.Torque freeTorques "Sum of what would spin them up, were there no rotor";

  Units.Torque torque "What the rotor takes from each wheel";
  Units.AngularMomentum spinMomentum[3] = {0, momentumInertia*speeds, 0} "Beyond that of a locked rotor, in body axes";
protected
  parameter Units.Inertia together = wheelInertia + 2*spinInertia;
equation
  torque = spinInertia/together*freeTorques + momentumInertia*wheelInertia/together*body.angularAcceleration[2];
  body.force = zeros(3);
  body.torque = {0, momentumInertia/wheelInertia*(freeTorques - 2*torque), 0} + cross(body.angularVelocity, spinMomentum);
  annotation (
    Icon(graphics={
      Line(points={{-100,0},{0,0}}),
      Line(points={{0,90},{0,-90}}, thickness=1),
      Rectangle(extent={{-40,50},{40,-50}}, fillColor={192,192,192}, fillPattern=FillPattern.VerticalCylinder),
      Text(extent={{-150,145},{150,105}}, textColor={0,0,255}, textString="%name")}),
    Documentation(info="<html>
<p>The differential loads each wheel with <code>torque = spinInertia*der(speeds) + momentumInertia*der(body rate)</code>,
and <code>wheelInertia*der(speeds) = freeTorques - 2*torque</code>. The two are solved here, so the car's mass matrix
does not grow.</p>
</html>"));
end AxleRotor;

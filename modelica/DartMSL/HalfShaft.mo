within DartMSL;
model HalfShaft "A spring and damper from a rotational flange to a wheel whose speed is given"
  parameter Modelica.Units.SI.RotationalSpringConstant stiffness "In torsion";
  parameter Modelica.Units.SI.RotationalDampingConstant damping "In torsion";

  Modelica.Mechanics.Rotational.Interfaces.Flange_a flange "Positive rolling forward"
    annotation (Placement(transformation(extent={{-110,-10},{-90,10}})));
  DartVehicle.Interfaces.RealInput speed(unit="rad/s") "Of the wheel in its carrier"
    annotation (Placement(transformation(extent={{120,30},{100,50}})));
  DartVehicle.Interfaces.RealOutput torque(unit="N.m") "On the wheel"
    annotation (Placement(transformation(extent={{100,-50},{120,-30}})));

  Modelica.Units.SI.Angle angle(start=0, fixed=true) "Turned by the wheel since the start";
  Modelica.Units.SI.Angle flangeAngle(start=0, fixed=true) = flange.phi "Turned by the flange; the shaft starts untwisted";
equation
  der(angle) = speed;
  torque = stiffness*(flangeAngle - angle) + damping*(der(flangeAngle) - speed);
  flange.tau = torque;
  annotation (
    Icon(graphics={
      Line(points={{-100,0},{-70,0},{-55,25},{-35,-25},{-15,25},{0,0},{30,0}}),
      Rectangle(extent={{30,80},{90,-80}}, radius=20, fillColor={60,60,60}, fillPattern=FillPattern.Solid),
      Text(extent={{-150,145},{150,105}}, textColor={0,0,255}, textString="%name")}),
    Documentation(info="<html>
<p>The Standard Library's ground is the car's body here: the chassis takes the reaction of every torque.</p>
<p>A rigid shaft would tie the rotor's acceleration to the derivative of <code>speed</code>, which an FMU does not have.</p>
</html>"));
end HalfShaft;

within DartVehicle.Components;
model Corner "Suspension, wheel, tyre and brake of one corner"
  replaceable model TyreModel = Tyre constrainedby Interfaces.PartialTyre;
  replaceable model SuspensionModel = Suspension constrainedby Interfaces.PartialSuspension;

  Interfaces.Attachment body
    annotation (Placement(transformation(extent={{-110,-10},{-90,10}})));
  Interfaces.RealInput driveTorque(unit="N.m") "Of the drivetrain on the wheel"
    annotation (Placement(transformation(extent={{-120,-50},{-100,-30}})));
  Interfaces.RealInput brakeCommand(unit="N.m") "Brake torque asked for"
    annotation (Placement(transformation(extent={{-120,-90},{-100,-70}})));
  Interfaces.RealInput steerAngle(unit="rad") "Positive left"
    annotation (Placement(transformation(extent={{-120,70},{-100,90}})));
  Interfaces.RealInput steerRate(unit="rad/s") "Rate of change of steerAngle"
    annotation (Placement(transformation(extent={{-120,30},{-100,50}})));
  input Units.Torque rotorTorque "What an AxleRotor takes from the wheel";

  SuspensionModel suspension
    annotation (Placement(transformation(extent={{-60,-10},{-40,10}})));
  Wheel wheel(axle=axle, axleRate=steerRate*{-axle[2], axle[1], 0}, driveTorque=driveTorque, rotorTorque=rotorTorque)
    annotation (Placement(transformation(extent={{0,-10},{20,10}})));
  TyreModel tyre(axle=axle)
    annotation (Placement(transformation(extent={{0,30},{20,50}})));
  Brake brake
    annotation (Placement(transformation(extent={{0,-90},{20,-70}})));
protected
  Real axle[3] = {-sin(steerAngle), cos(steerAngle), 0};
equation
  connect(body, suspension.body)
    annotation (Line(points={{-100,0},{-60,0}}));
  connect(suspension.hub, wheel.hub)
    annotation (Line(points={{-40,0},{0,0}}));
  connect(suspension.hub, tyre.hub)
    annotation (Line(points={{-40,0},{-20,0},{-20,40},{0,40}}));
  connect(tyre.shaft, wheel.shaft)
    annotation (Line(points={{20,40},{50,40},{50,0},{20,0}}));
  connect(brake.shaft, wheel.shaft)
    annotation (Line(points={{20,-80},{50,-80},{50,0},{20,0}}));
  connect(brakeCommand, brake.command)
    annotation (Line(points={{-110,-80},{-1,-80}}, color={0,0,127}));
  annotation (Icon(graphics={
    Line(points={{-100,0},{-80,0},{-70,25},{-55,-25},{-40,25},{-30,0},{20,0}}),
    Ellipse(extent={{-30,60},{90,-60}}, fillColor={60,60,60}, fillPattern=FillPattern.Solid),
    Ellipse(extent={{0,30},{60,-30}}, fillColor={213,94,0}, fillPattern=FillPattern.Solid),
    Text(extent={{-150,145},{150,105}}, textColor={0,0,255}, textString="%name")}));
end Corner;

within DartVehicle.Interfaces;
partial model PartialCar "All of the car but its drivetrain, on its track; a model that extends it gives driveTorque"
  extends ChassisLayout;
  replaceable model Tyre = Components.Tyre constrainedby PartialTyre "The model of all four tyres";
  replaceable model Suspension = Components.Suspension constrainedby PartialSuspension "The model of all four struts";

  RealInput brakeCommand[4](each unit="N.m", each start=0) "Brake torque at each wheel, not negative"
    annotation (Placement(transformation(extent={{-120,-70},{-100,-50}})));
  RealInput steerCommand(unit="rad", displayUnit="deg", start=0) "Front road-wheel angle, positive left"
    annotation (Placement(transformation(extent={{-120,50},{-100,70}})));

  RealOutput position[3](each unit="m") "Centre of mass of the whole vehicle, in world axes"
    annotation (Placement(transformation(extent={{100,85},{110,95}})));
  RealOutput velocity[3](each unit="m/s") "Its velocity, in world axes"
    annotation (Placement(transformation(extent={{100,73},{110,83}})));
  RealOutput acceleration[3](each unit="m/s2") "Its acceleration, in world axes: {0, 0, -9.81} in free fall"
    annotation (Placement(transformation(extent={{100,61},{110,71}})));
  RealOutput roll(unit="rad", displayUnit="deg") "Roll, positive with the right side low"
    annotation (Placement(transformation(extent={{100,49},{110,59}})));
  RealOutput pitch(unit="rad", displayUnit="deg") "Pitch, positive nose up"
    annotation (Placement(transformation(extent={{100,37},{110,47}})));
  RealOutput yaw(unit="rad", displayUnit="deg") "Yaw, positive left"
    annotation (Placement(transformation(extent={{100,25},{110,35}})));
  RealOutput rollRate(unit="rad/s", displayUnit="deg/s") "Body rate about x"
    annotation (Placement(transformation(extent={{100,13},{110,23}})));
  RealOutput pitchRate(unit="rad/s", displayUnit="deg/s") "Body rate about -y, positive nose up"
    annotation (Placement(transformation(extent={{100,1},{110,11}})));
  RealOutput yawRate(unit="rad/s", displayUnit="deg/s") "Body rate about z"
    annotation (Placement(transformation(extent={{100,-11},{110,-1}})));
  RealOutput wheelSpeed[4](each unit="rad/s") "Spin of each wheel in its carrier, positive rolling forward"
    annotation (Placement(transformation(extent={{100,-23},{110,-13}})));
  RealOutput wheelTorque[4](each unit="N.m") "Torque of motor and brake together on each wheel"
    annotation (Placement(transformation(extent={{100,-35},{110,-25}})));
  RealOutput wheelLoad[4](each unit="N") "Normal force on each tyre, exactly 0 off the ground"
    annotation (Placement(transformation(extent={{100,-47},{110,-37}})));
  RealOutput bodyLoad(unit="N") "Normal force on nose and tail together"
    annotation (Placement(transformation(extent={{100,-59},{110,-49}})));
  RealOutput steerAngle(unit="rad", displayUnit="deg") "Front road-wheel angle, positive left"
    annotation (Placement(transformation(extent={{100,-71},{110,-61}})));
  RealOutput clearance(unit="m") "Least height of a tyre or skid above the surface under it"
    annotation (Placement(transformation(extent={{100,-83},{110,-73}})));
  RealOutput angularMomentum[3](each unit="kg.m2/s") "Of body, wheels and rotors about the centre of mass, in world axes"
    annotation (Placement(transformation(extent={{100,-95},{110,-85}})));
  RealOutput travel[4](each unit="m") "Compression of each suspension from ride height"
    annotation (Placement(transformation(extent={{100,-107},{110,-97}})));

  inner Components.Track track(
    final rows=trackRows, final x=trackX, final z=trackZ, final slope=trackSlope, final curvature=trackCurvature,
    final bank=bankAngle, final staticFriction=staticFriction, final slidingFriction=slidingFriction)
    annotation (Placement(transformation(extent={{-70,-95},{-50,-75}})));
  Components.Chassis chassis(
    final mass=sprungMass, final inertia=chassisInertia,
    final startPosition=startChassisPosition, final startVelocity=startChassisVelocity,
    final startQuaternion=startQuaternion, final startAngularVelocity=startRates)
    annotation (Placement(transformation(extent={{-50,10},{-30,30}})));
  Components.Steering steering(final maxAngle=maxSteerAngle, final maxRate=maxSteerRate, final lag=steerLag)
    annotation (Placement(transformation(extent={{-70,50},{-50,70}})));
  Components.Corner corner[4](
    redeclare each model TyreModel = Tyre,
    redeclare each model SuspensionModel = Suspension,
    suspension(
      final restOffset={hubOffset[1, :], hubOffset[2, :], hubOffset[3, :], hubOffset[4, :]},
      final preload=preload, final springRate=springRate,
      final damping={frontDamping, frontDamping, rearDamping, rearDamping}, each final reboundRatio=reboundRatio,
      each final bumpTravel=bumpTravel, each final droopTravel=droopTravel,
      each final stopStiffness=stopStiffness, each final stopDamping=stopDamping, final startTravel=startTravel),
    wheel(
      each final mass=unsprungMass, final spinInertia=spinInertia, final momentumInertia=momentumInertia,
      each final startSpeed=startSpin),
    tyre(
      each final radius=wheelRadius, each final stiffness=tyreStiffness, each final damping=tyreDamping,
      each final sidewallHeight=sidewallHeight, each final rimStiffness=rimStiffness,
      each final treadStiffness=treadStiffness, each final relaxationLength=relaxationLength,
      each final slidingSpeed=slidingSpeed, each final rollingResistance=rollingResistance),
    brake(each final maxTorque=maxBrakeTorque, each final lag=brakeLag, final spinInertia=spinInertia))
    "FL, FR, RL, RR"
    annotation (Placement(transformation(extent={{30,10},{50,30}})));
  Components.AxleRotor axleRotor[2](
    final momentumInertia=axleMomentumInertia, final spinInertia=axleSpinInertia,
    each final wheelInertia=wheelInertia) "Front and rear"
    annotation (Placement(transformation(extent={{30,50},{50,70}})));
  Components.Skid skid[2](
    final offset={skidOffset[1, :], skidOffset[2, :]},
    each final stiffness=skidStiffness, each final damping=skidDamping,
    each final friction=skidFriction) "Nose and tail"
    annotation (Placement(transformation(extent={{30,-40},{50,-20}})));
  Components.Drag drag(final offset=-chassisPoint, final dragArea=dragArea, final airDensity=airDensity)
    annotation (Placement(transformation(extent={{30,-80},{50,-60}})));
protected
  Units.Torque driveTorque[4] "Of the drivetrain on each wheel";
  Real R[3, 3] = chassis.centre.orientation;
  Units.Length hubOffsets[4, 3] = {corner[i].wheel.hub.position - chassis.position for i in 1:4}
    "From the chassis, in world axes";
  Units.Velocity hubVelocities[4, 3] = {corner[i].wheel.hub.velocity - chassis.centre.velocity for i in 1:4}
    "Relative to the chassis, in body axes";
  Units.Force tyreForces[4, 3] = {corner[i].tyre.groundForce for i in 1:4} "In body axes";
  Units.AngularMomentum cornerMomenta[4, 3] = {corner[i].wheel.spinMomentum
    + unsprungMass*cross((corner[i].wheel.hub.position - position)*R, hubVelocities[i, :]) for i in 1:4}
    "About the centre of mass, in body axes";
equation
  for i in 1:4 loop
    connect(chassis.centre, corner[i].body)
      annotation (Line(points={{-30,20},{30,20}}));
    connect(brakeCommand[i], corner[i].brakeCommand)
      annotation (Line(points={{-110,-60},{16,-60},{16,12},{29,12}}, color={0,0,127}));
    corner[i].driveTorque = driveTorque[i];
    wheelSpeed[i] = corner[i].wheel.speed;
    wheelTorque[i] = driveTorque[i] - corner[i].brake.shaft.torque;
    wheelLoad[i] = corner[i].tyre.load;
    travel[i] = corner[i].suspension.travel;
  end for;
  for i in 1:2 loop
    connect(steering.angle, corner[i].steerAngle)
      annotation (Line(points={{-49,64},{16,64},{16,28},{29,28}}, color={0,0,127}));
    connect(steering.rate, corner[i].steerRate)
      annotation (Line(points={{-49,56},{10,56},{10,24},{29,24}}, color={0,0,127}));
    corner[i + 2].steerAngle = 0;
    corner[i + 2].steerRate = 0;
    connect(chassis.centre, axleRotor[i].body)
      annotation (Line(points={{-30,20},{-10,20},{-10,72},{24,72},{24,60},{30,60}}));
    axleRotor[i].speeds = corner[2*i - 1].wheel.speed + corner[2*i].wheel.speed;
    axleRotor[i].freeTorques = corner[2*i - 1].wheel.freeTorque + corner[2*i].wheel.freeTorque;
    corner[2*i - 1].rotorTorque = axleRotor[i].torque;
    corner[2*i].rotorTorque = axleRotor[i].torque;
    connect(chassis.centre, skid[i].body)
      annotation (Line(points={{-30,20},{-10,20},{-10,-30},{30,-30}}));
  end for;
  connect(chassis.centre, drag.body)
    annotation (Line(points={{-30,20},{-10,20},{-10,-70},{30,-70}}));
  connect(steerCommand, steering.command)
    annotation (Line(points={{-110,60},{-71,60}}, color={0,0,127}));

  position = chassis.position + unsprungMass/mass*(ones(4)*hubOffsets);
  velocity = chassis.velocity + unsprungMass/mass*(R*(ones(4)*hubVelocities));
  acceleration = R*(ones(4)*tyreForces + skid[1].groundForce + skid[2].groundForce + drag.airForce)/mass
    - {0, 0, Constants.gravity};
  // A car that tips over straight has a roll and a yaw of +180 degrees, whatever the sign of the zeros in R.
  // At either zero, x + x*x is +0 and still has the slope of x, which a linearisation needs.
  roll = atan2(noEvent(if abs(R[3, 2]) > 0 then R[3, 2] else R[3, 2] + R[3, 2]*R[3, 2]), R[3, 3]);
  pitch = asin(Functions.clip(R[3, 1], -1, 1));
  yaw = atan2(noEvent(if abs(R[2, 1]) > 0 then R[2, 1] else R[2, 1] + R[2, 1]*R[2, 1]), R[1, 1]);
  rollRate = chassis.angularVelocity[1];
  pitchRate = -chassis.angularVelocity[2];
  yawRate = chassis.angularVelocity[3];
  bodyLoad = skid[1].load + skid[2].load;
  steerAngle = steering.angle;
  clearance = max(0, min(min({corner[i].tyre.clearance for i in 1:4}), min(skid[1].clearance, skid[2].clearance)));
  // Summed from velocities, never integrated, so that a test of its conservation can fail.
  angularMomentum = R*(chassisInertia*chassis.angularVelocity + ones(4)*cornerMomenta
    + axleRotor[1].spinMomentum + axleRotor[2].spinMomentum);
  annotation (Icon(graphics={
    Rectangle(extent={{-100,100},{100,-110}}, fillColor={255,255,255}, fillPattern=FillPattern.Solid),
    Polygon(points={{-85,-20},{85,-20},{85,5},{40,18},{12,45},{-45,45},{-85,12}}, fillColor={0,114,178}, fillPattern=FillPattern.Solid),
    Ellipse(extent={{-70,0},{-30,-40}}, fillPattern=FillPattern.Solid),
    Ellipse(extent={{30,0},{70,-40}}, fillPattern=FillPattern.Solid),
    Text(extent={{-150,145},{150,105}}, textColor={0,0,255}, textString="%name")}));
end PartialCar;

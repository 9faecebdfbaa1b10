within DartVehicle;
model ElectricDrivetrain "One battery and up to four motors; an axle with one motor has an open differential"
  extends Interfaces.PartialDrivetrain(final spinsRotors=false, final stableStep=Constants.stableRadius*torqueLag);
  Units.Power powerLimit = maxPower "Most that the battery gives now; bind it in a model that extends this one";
  Units.Power regenLimit = maxRegen "Most that it takes back now; likewise";

  Components.Battery battery(final powerLimit=powerLimit, final regenLimit=regenLimit)
    annotation (Placement(transformation(extent={{-70,-50},{-50,-30}})));
  MotorModel motor[4](
    each final curveSpeed=wheelCurveSpeed, each final curveTorque=wheelCurveTorque,
    each final curveRegenTorque=wheelRegenTorque, each final lag=torqueLag,
    each final maxForwardSpeed=maxWheelSpeed, each final maxReverseSpeed=maxReverseWheelSpeed,
    final spinInertia=spinInertia, each final efficiency=driveEfficiency,
    each final driveShare=battery.driveShare, each final regenShare=battery.regenShare)
    "FL, FR, RL, RR; an axle's one motor is its left one, and a motor that the layout lacks stands idle"
    annotation (Placement(transformation(extent={{-20,-10},{0,10}})));
  Components.Axle axle[2](final motors={frontMotors, rearMotors}) "Front and rear"
    annotation (Placement(transformation(extent={{40,-10},{60,10}})));
protected
  parameter Units.AngularVelocity wheelCurveSpeed[maxCurvePoints] = Functions.padded(curveSpeed, curvePoints)/gearRatio;
  parameter Units.Torque wheelCurveTorque[maxCurvePoints] = Functions.padded(curveTorque, curvePoints)*gearRatio*torqueScale;
  parameter Units.Torque wheelRegenTorque[maxCurvePoints] =
    if ownRegenCurve then Functions.padded(curveRegenTorque, curvePoints)*gearRatio*torqueScale else wheelCurveTorque;
  parameter Units.Inertia spinInertia[4] = fill(gearRatio^2*rotorInertia, 4)
    + wheelInertia*{if frontMotors == 1 then 2 else 1, 1, if rearMotors == 1 then 2 else 1, 1};
equation
  for i in 1:2 loop
    connect(motor[2*i - 1].shaft, axle[i].left)
      annotation (Line(points={{0,0},{20,0},{20,4},{40,4}}));
    connect(motor[2*i].shaft, axle[i].right)
      annotation (Line(points={{0,0},{20,0},{20,-4},{40,-4}}));
    for side in 1:2 loop
      axle[i].wheelSpeed[side] = wheelSpeed[2*i - 2 + side];
      axle[i].wheelCommand[side] = torqueCommand[2*i - 2 + side];
      motor[2*i - 2 + side].command = axle[i].motorCommand[side];
      shaftTorque[2*i - 2 + side] = axle[i].wheelTorque[side];
    end for;
  end for;
  battery.request = {motor[i].request for i in 1:4};
  electricalPower = sum(motor[i].power for i in 1:4);
  for i in 2:maxCurvePoints loop
    assert(i > curvePoints or curveSpeed[i] > curveSpeed[i - 1], "curveSpeed must rise from point to point");
  end for;
end ElectricDrivetrain;

within DartVehicle;
model Plant "The whole car on its track: a chassis of 14 degrees of freedom, and a drivetrain at its four shafts"
  extends Interfaces.PartialCar(final drivetrainSpinsRotors=drivetrain.spinsRotors);
  extends Interfaces.DrivetrainParameters;
  replaceable model Drivetrain = ElectricDrivetrain constrainedby Interfaces.PartialDrivetrain
    "Battery, motors and differentials";
  replaceable model Motor = Components.Motor constrainedby Interfaces.PartialMotor
    "The model of all motors, in a drivetrain that extends ElectricDrivetrain";
  final parameter Units.Time stableStep = min(chassisStep, drivetrain.stableStep) "Longest step at which RK4 is stable";

  Interfaces.RealInput torqueCommand[4](each unit="N.m", each start=0) "Motor torque at each wheel: FL, FR, RL, RR"
    annotation (Placement(transformation(extent={{-120,-10},{-100,10}})));
  Interfaces.RealOutput electricalEnergy(unit="J") "Drawn from the battery, less that regenerated"
    annotation (Placement(transformation(extent={{-100,-95},{-110,-85}})));
  Interfaces.RealOutput electricalPower(unit="W") "Drawn from the battery; negative when regenerating"
    annotation (Placement(transformation(extent={{-100,-107},{-110,-97}})));

  Drivetrain drivetrain(
    redeclare model MotorModel = Motor,
    final frontMotors=frontMotors, final rearMotors=rearMotors, final wheelInertia=wheelInertia,
    final gearRatio=gearRatio, final rotorInertia=rotorInertia,
    final maxWheelSpeed=maxWheelSpeed, final maxReverseWheelSpeed=maxReverseWheelSpeed,
    final curvePoints=curvePoints, final curveSpeed=curveSpeed, final curveTorque=curveTorque,
    final ownRegenCurve=ownRegenCurve, final curveRegenTorque=curveRegenTorque,
    final torqueScale=torqueScale, final torqueLag=torqueLag, final driveEfficiency=driveEfficiency,
    final maxPower=maxPower, final maxRegen=maxRegen, final startShaftSpeed=startSpin)
    annotation (Placement(transformation(extent={{-70,-30},{-50,-10}})));
equation
  for i in 1:4 loop
    connect(torqueCommand[i], drivetrain.torqueCommand[i])
      annotation (Line(points={{-110,0},{-85,0},{-85,-20},{-71,-20}}, color={0,0,127}));
  end for;
  drivetrain.wheelSpeed = wheelSpeed;
  driveTorque = drivetrain.shaftTorque;
  electricalEnergy = drivetrain.electricalEnergy;
  electricalPower = drivetrain.electricalPower;
end Plant;

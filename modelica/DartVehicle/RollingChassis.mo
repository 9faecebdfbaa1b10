within DartVehicle;
model RollingChassis "The car on its track without a drivetrain: shaft torques in, wheel speeds out"
  extends Interfaces.PartialCar;
  final parameter Units.Time stableStep = chassisStep "Longest step at which RK4 is stable";

  Interfaces.RealInput shaftTorque[4](each unit="N.m", each start=0) "Of the drivetrain on each wheel: FL, FR, RL, RR"
    annotation (Placement(transformation(extent={{-120,-10},{-100,10}})));
equation
  driveTorque = shaftTorque;
end RollingChassis;

within DartVehicle.Components;
model Suspension "A strut with spring, damper, bump stop and droop stop"
  extends Interfaces.PartialSuspension;
equation
  force = preload + springRate*travel + damping*(travelRate + (reboundRatio - 1)*min(0, travelRate))
    + Functions.contactForce(stopStiffness*max(0, travel - bumpTravel), stopDamping*travelRate)
    - Functions.contactForce(stopStiffness*max(0, -travel - droopTravel), -stopDamping*travelRate);
end Suspension;

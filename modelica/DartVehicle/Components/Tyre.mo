within DartVehicle.Components;
model Tyre "A compliant disc whose tread sticks, relaxes as it rolls, and slides on a friction circle"
  extends Interfaces.PartialTyre;

  Units.Length tread[2](each start=0, each fixed=true) "Deflection of the tread, forward and left";
protected
  Units.Ratio friction = slidingFriction
    + (staticFriction - slidingFriction)*slidingSpeed^2/(slidingSpeed^2 + slip*slip);
  Units.Length stuck[2] = tread + Constants.treadTime*slip "Force over stiffness, were the tread to stick";
  Units.Length held[2] "Force over stiffness, within the friction circle";
equation
  load = Functions.contactForce(
    stiffness*max(0, deflection) + rimStiffness*max(0, deflection - sidewallHeight),
    damping*deflectionRate);
  held = stuck*min(1, friction*load/(treadStiffness*sqrt(stuck*stuck + 1e-24)));
  der(tread) = (held - tread)*(1/Constants.treadTime) - tread*(radius/relaxationLength*noEvent(abs(shaft.speed)));
  grip = -treadStiffness*held;
  annotation (Documentation(info="<html>
<p>The tread is a spring and damper in series with a friction slider. At rest it is a plain spring, so a parked car
neither creeps nor chatters, and nothing is divided by speed. Rolling carries its deflection away, which gives a slip
stiffness of <code>treadStiffness*relaxationLength</code>.</p>
</html>"));
end Tyre;

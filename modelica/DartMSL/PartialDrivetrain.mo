within DartMSL;
partial model PartialDrivetrain "A drivetrain whose four shafts are rotational flanges; it must give electricalPower"
  extends DartVehicle.Interfaces.PartialDrivetrain(stableStep=DartVehicle.Constants.stableRadius
    /max({sqrt(shaftStiffness/wheelInertia), shaftDamping/wheelInertia, shaftStiffness/shaftDamping}));
  parameter Modelica.Units.SI.RotationalSpringConstant shaftStiffness(min=1e-6) = 20000 "Of a half-shaft"
    annotation (Dialog(group="Half-shafts"));
  parameter Modelica.Units.SI.RotationalDampingConstant shaftDamping(min=1e-9) = 60 "Of a half-shaft"
    annotation (Dialog(group="Half-shafts"));

  HalfShaft shaft[4](each final stiffness=shaftStiffness, each final damping=shaftDamping)
    "FL, FR, RL, RR; leave that of an undriven wheel unconnected"
    annotation (Placement(transformation(extent={{60,-10},{80,10}})));
equation
  for i in 1:4 loop
    connect(wheelSpeed[i], shaft[i].speed)
      annotation (Line(points={{110,60},{90,60},{90,4},{81,4}}, color={0,0,127}));
    connect(shaft[i].torque, shaftTorque[i])
      annotation (Line(points={{81,-4},{95,-4},{95,0},{110,0}}, color={0,0,127}));
  end for;
end PartialDrivetrain;

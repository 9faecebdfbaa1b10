package StandardLibraryCases "Each model's outputs have a closed form, which is in test_standard_library.py"
  import Modelica.Blocks;
  import Modelica.Electrical.Analog;
  import Modelica.Mechanics.Rotational;
  import Modelica.Thermal.HeatTransfer;

  model Geared
    Rotational.Sources.ConstantTorque drive(tau_constant=10);
    Rotational.Components.Inertia rotor(J=0.1);
    Rotational.Components.IdealGear gear(ratio=5);
    Rotational.Components.Inertia wheel(J=2, w(start=3));
    output Real y = wheel.w;
  equation
    connect(drive.flange, rotor.flange_a);
    connect(rotor.flange_b, gear.flange_a);
    connect(gear.flange_b, wheel.flange_a);
  end Geared;

  model Differential
    Rotational.Sources.ConstantTorque drive(tau_constant=6);
    Rotational.Components.IdealPlanetary gear(ratio=1);
    Rotational.Components.Inertia left(J=1), right(J=3), carrier(J=2);
    output Real y = left.w;
  equation
    connect(drive.flange, carrier.flange_a);
    connect(carrier.flange_b, gear.carrier);
    connect(gear.sun, left.flange_a);
    connect(gear.ring, right.flange_a);
  end Differential;

  model Shaft
    Rotational.Components.Inertia a(J=1, w(start=4, fixed=true)), b(J=1, w(start=0, fixed=true));
    Rotational.Components.SpringDamper shaft(c=50, d=1);
    output Real y = shaft.phi_rel;
  equation
    connect(a.flange_b, shaft.flange_a);
    connect(shaft.flange_b, b.flange_a);
  end Shaft;

  model Coil "Its time constant is a hundredth of the solver's step"
    Analog.Sources.SineVoltage source(V=10, f=0.2);
    Analog.Basic.Resistor resistor(R=2);
    Analog.Basic.Inductor first(L=1e-5), second(L=3e-5);
    Analog.Basic.Ground ground;
    output Real y = second.i;
  equation
    connect(source.p, resistor.p);
    connect(resistor.n, first.p);
    connect(first.n, second.p);
    connect(second.n, source.n);
    connect(source.n, ground.p);
  end Coil;

  model Emf
    Analog.Sources.ConstantVoltage source(V=12);
    Analog.Basic.Resistor resistor(R=0.5);
    Analog.Basic.RotationalEMF emf(k=0.2);
    Analog.Basic.Ground ground;
    Rotational.Components.Inertia rotor(J=0.04);
    output Real y = rotor.w;
  equation
    connect(source.p, resistor.p);
    connect(resistor.n, emf.p);
    connect(emf.n, source.n);
    connect(source.n, ground.p);
    connect(emf.flange, rotor.flange_a);
  end Emf;

  model Machine
    Analog.Sources.ConstantVoltage source(V=100);
    Analog.Basic.Ground ground;
    Modelica.Electrical.Machines.BasicMachines.DCMachines.DC_PermanentMagnet machine(
      VaNominal=100, IaNominal=100, wNominal=150, Ra=0.05, La=0.0015, Jr=0.15,
      TaOperational=293.15, TaNominal=293.15, TaRef=293.15, alpha20a=0);
    Rotational.Components.Inertia load(J=4);
    output Real y = load.w;
  equation
    connect(source.p, machine.pin_ap);
    connect(source.n, machine.pin_an);
    connect(source.n, ground.p);
    connect(machine.flange, load.flange_a);
  end Machine;

  model Cell
    parameter Modelica.Electrical.Batteries.ParameterRecords.TransientData.CellData data(
      Qnom=100, OCVmax=4.2, OCVmin=3, Ri=0.03, nRC=1, rcData={Element(R=0.01, C=50)});
    record Element = Modelica.Electrical.Batteries.ParameterRecords.TransientData.RCData;
    Modelica.Electrical.Batteries.BatteryStacks.CellRCStack stack(Ns=10, Np=2, cellData=data, SOC(start=0.9, fixed=true));
    Analog.Sources.ConstantCurrent load(I=40);
    Analog.Basic.Ground ground;
    output Real y = stack.v;
  equation
    connect(stack.p, load.p);
    connect(load.n, stack.n);
    connect(stack.n, ground.p);
  end Cell;

  model PowerLoad "A nonlinear loop"
    Modelica.Electrical.Batteries.BatteryStacks.CellStack stack(
      Ns=100, Np=1, cellData(Qnom=1e9, OCVmax=4, OCVmin=3, Ri=0.002), SOC(start=0.5, fixed=true));
    Analog.Sources.SignalCurrent load;
    Analog.Basic.Ground ground;
    output Real y = stack.v;
  equation
    load.i*load.v = 1e5*time;
    connect(stack.p, load.p);
    connect(load.n, stack.n);
    connect(stack.n, ground.p);
  end PowerLoad;

  model Cooling
    HeatTransfer.Components.HeatCapacitor mass(C=10, T(start=400));
    HeatTransfer.Components.ThermalConductor wall(G=30);
    HeatTransfer.Components.ThermalResistor film(R=1/15);
    HeatTransfer.Sources.FixedTemperature air(T=300);
    output Real y = mass.T - 300;
  equation
    connect(mass.port, wall.port_a);
    connect(wall.port_b, film.port_a);
    connect(film.port_b, air.port);
  end Cooling;

  model SpeedLoop
    Blocks.Continuous.LimPID pid(controllerType=Blocks.Types.SimpleController.PI, k=2, Ti=2, yMax=100);
    Blocks.Continuous.Integrator speed;
    output Real y = speed.y;
  equation
    pid.u_s = 10;
    connect(speed.y, pid.u_m);
    connect(pid.y, speed.u);
  end SpeedLoop;

  model Tables
    import Modelica.Blocks.Types.{Extrapolation, Smoothness};
    parameter Real points[:, 2] = [0, 0; 0.2, 1; 0.5, 1.5; 0.6, 4; 1.2, 5];
    Blocks.Tables.CombiTable1Ds linear(table=points), akima(table=points, smoothness=Smoothness.ContinuousDerivative);
    Blocks.Tables.CombiTable1Dv held(table=points, extrapolation=Extrapolation.HoldLastPoint);
    Blocks.Tables.CombiTable2Ds map(table=[0, 0, 1, 4; 0, 0, 0, 0; 0.5, 0, 0.5, 2; 2, 0, 2, 8]);
    Blocks.Sources.CombiTimeTable saw(table=[0, 0; 0.3, 3], extrapolation=Extrapolation.Periodic, offset={1}, startTime=0.05);
    Blocks.Sources.TimeTable jump(table=[0, 0; 0.45, 0; 0.45, 2; 1, 2]);
    Blocks.Continuous.Integrator area;
    output Real y[6] = {linear.y[1], akima.y[1], held.y[1], map.y, saw.y[1], area.y};
  equation
    linear.u = time;
    akima.u = time;
    held.u = {2*time};
    map.u1 = time;
    map.u2 = 3*time;
    connect(jump.y, area.u);
  end Tables;

  model All
    Geared geared; Differential differential; Shaft shaft; Coil coil; Emf emf; Machine machine; Cell cell;
    PowerLoad powerLoad; Cooling cooling; SpeedLoop speedLoop; Tables tables;
    output Real y[16] = cat(1,
      {geared.y, differential.y, shaft.y, coil.y, emf.y, machine.y, cell.y, powerLoad.y, cooling.y, speedLoop.y}, tables.y);
  end All;
end StandardLibraryCases;

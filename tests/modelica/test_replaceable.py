"""Each part of the car can be replaced at the plant's top level, and all of them at once."""

import numpy as np
import pytest

import fmus
from fmus import compiler
from tests.modelica.bench import IN_VACUUM, LEVEL_GROUND, STEP, Bench, commands

OWN_CAR = """
model OwnCar
  extends DartVehicle.Plant(
    redeclare model Drivetrain = Pack, redeclare model Motor = Weak,
    redeclare model Tyre = Ice, redeclare model Suspension = Spring);
  model Pack
    extends DartVehicle.ElectricDrivetrain(powerLimit=maxPower*(1 - electricalEnergy/capacity));
    parameter Real capacity = 1e4;
  end Pack;
  model Weak
    extends DartVehicle.Components.Motor(derating=0.25);
  end Weak;
  model Ice
    extends DartVehicle.Interfaces.PartialTyre;
  equation
    load = DartVehicle.Functions.contactForce(stiffness*max(0, deflection), damping*deflectionRate);
    grip = {0, 0};
  end Ice;
  model Spring
    extends DartVehicle.Interfaces.PartialSuspension;
  equation
    force = preload + springRate*(travel - 0.01) + damping*travelRate;
  end Spring;
end OwnCar;
"""


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    source = tmp_path_factory.mktemp("own") / "OwnCar.mo"
    source.write_text(OWN_CAR, encoding="utf-8")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(compiler, "FLAGS", (*compiler.FLAGS, "-O0"))
        built = fmus.build("OwnCar", sources=[source])
    with Bench(built) as bench:
        yield bench


def test_a_pack_whose_limit_falls_with_its_charge_empties_exponentially(own):
    run = own.run(IN_VACUUM | {"maxPower": 2e4, "startWheelSpeed": 50}, commands(1, torque=1e4))
    np.testing.assert_allclose(run.electricalPower[2:], 2e4 * np.exp(-2 * run.time[2:]), rtol=0.01)


def test_the_motor_is_the_users_within_the_users_drivetrain(own, bench):
    weak, full = (car.run(IN_VACUUM, commands(STEP, torque=1e4)).wheelTorque[-1] for car in (own, bench))
    assert weak == pytest.approx(full / 4)


def test_the_tyre_and_the_suspension_are_the_users(own):
    run = own.run(LEVEL_GROUND | {"rollingResistance": 0}, commands(3, torque=20))
    car = own.defaults
    spin_inertia = car["wheelInertia"] + car["gearRatio"] ** 2 * car["rotorInertia"]
    assert run.wheelSpeed[-1] == pytest.approx(20 * 3 / spin_inertia, rel=0.01)
    assert np.abs(run.velocity[:, 0]).max() < 1e-3
    assert run.travel[-1] == pytest.approx(0.01, abs=1e-3)

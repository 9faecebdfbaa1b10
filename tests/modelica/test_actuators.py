"""Motors, brakes and steering, in free fall where nothing else loads them."""

import numpy as np
import pytest

from tests.modelica.bench import IN_VACUUM, STEP, commands

CURVE = {"curvePoints": 3, "gearRatio": 4, "torqueScale": 0.5, "torqueLag": 0.002, "rotorInertia": 0.3}
SPEEDS, DRIVING, REGENERATING = np.array([[200, 400, 600], [400, 300, 250], [100, 150, 120]])
for name, values in (("curveSpeed", SPEEDS), ("curveTorque", DRIVING), ("curveRegenTorque", REGENERATING)):
    CURVE |= {f"{name}[{i}]": value for i, value in enumerate(values, start=1)}


def at_the_wheel(torques, wheel_speed):
    """Flat before the table, linear within it, and at constant power beyond it."""
    shaft_speed = 4 * np.abs(wheel_speed)
    return 4 * 0.5 * np.interp(shaft_speed, SPEEDS, torques) * SPEEDS[-1] / np.maximum(shaft_speed, SPEEDS[-1])


@pytest.mark.parametrize("direction", [1, -1], ids=["forward", "reverse"])
@pytest.mark.parametrize("own_curve", [True, False], ids=["own-regeneration", "one-curve"])
def test_a_motor_regenerates_and_then_drives_along_its_curves(bench, direction, own_curve):
    start = {"ownRegenCurve": own_curve, "startWheelSpeed": -direction * 200}
    run = bench.run(IN_VACUUM | CURVE | start | {"startZ": 5000}, commands(8, torque=direction * 1e4))
    speed, torque = direction * run.wheelSpeed[5:, 0], direction * run.wheelTorque[5:, 0]
    slowing, driving = speed < -1, (speed > 5) & (speed < 200)
    assert speed.max() > 200
    against_spin = REGENERATING if own_curve else DRIVING
    np.testing.assert_allclose(torque[slowing], at_the_wheel(against_spin, speed[slowing]), rtol=0.005)
    np.testing.assert_allclose(torque[driving], at_the_wheel(DRIVING, speed[driving]), rtol=0.005)


def test_a_torque_spins_up_the_wheel_and_the_square_of_the_ratio_times_the_rotor(bench):
    car = bench.defaults
    run = bench.run(IN_VACUUM, commands(0.5, torque=200))
    inertia, lag = car["wheelInertia"] + car["gearRatio"] ** 2 * car["rotorInertia"], car["torqueLag"]
    impulse = 200 * (run.time - lag * (1 - np.exp(-run.time / lag)))
    np.testing.assert_allclose(run.wheelSpeed[:, 0], impulse / inertia, rtol=0.002)


@pytest.mark.parametrize(("torque", "limit"), [(1e4, 90), (-1e4, -30)])
def test_a_wheel_stops_at_the_speed_limit_of_its_direction(bench, torque, limit):
    run = bench.run(IN_VACUUM | {"maxWheelSpeed": 90, "maxReverseWheelSpeed": 30}, commands(0.5, torque=torque))
    assert run.wheelSpeed[-1] == pytest.approx(limit, abs=1e-3)
    assert np.abs(run.wheelSpeed).max() < abs(limit) + 1e-3


@pytest.mark.parametrize("speed", [100, -100])
def test_a_brake_stops_a_wheel_at_its_greatest_torque_and_does_not_reverse_it(bench, speed):
    run = bench.run(IN_VACUUM | {"startWheelSpeed": speed, "maxBrakeTorque": 1000}, commands(1, brake=1e4))
    assert np.abs(run.wheelTorque).max() == pytest.approx(1000, rel=1e-3)
    assert (run.wheelSpeed / speed).min() > -0.01
    assert run.wheelSpeed[-1] == pytest.approx(0, abs=1e-6)
    assert run.electricalEnergy[-1] == 0


def test_a_negative_brake_command_does_nothing(bench):
    run = bench.run(IN_VACUUM | {"startWheelSpeed": 50}, commands(0.2, brake=-1000))
    assert run.wheelSpeed[-1] == pytest.approx(50)


def test_steering_keeps_to_its_rate_and_its_lock(bench):
    run = bench.run(IN_VACUUM | {"maxSteerRate": 2, "maxSteerAngle": 0.6}, commands(0.8, steer=-1.2))
    assert np.diff(run.steerAngle).min() / STEP == pytest.approx(-2)
    assert run.steerAngle.min() == pytest.approx(-0.6)

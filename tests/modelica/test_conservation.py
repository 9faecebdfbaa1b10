"""What must hold in flight whatever the inputs."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from cosim.inputs.scenario.vehicle import LAYOUTS
from tests.modelica.bench import GRAVITY, IN_VACUUM, commands, nominal_in_vacuum, report


@pytest.fixture(scope="module", params=[*LAYOUTS, "dart-nominal"])
def tumbles(request, bench):
    """Ten flights of 3 s. The commands exceed every limit, and change each 0.1 s."""
    if request.param in LAYOUTS:
        car = IN_VACUUM | dict(zip(("frontMotors", "rearMotors"), LAYOUTS[request.param], strict=True))
    else:
        car = nominal_in_vacuum()
    rng, flights = np.random.default_rng(1), []
    for _ in range(10):
        start = {f"start{axis}": rng.uniform(-1, 1) for axis in ("Roll", "Pitch", "Yaw")}
        start |= {f"start{axis}Rate": rng.uniform(-2, 2) for axis in ("Roll", "Pitch", "Yaw")}
        start |= {"startX": 0, "startSpeed": 15, "startClimbRate": 5, "startWheelSpeed": rng.uniform(-120, 120)}
        torque = rng.uniform(-3000, 3000, (30, 4)) + rng.uniform(-1500, 1500, 4)
        brake = rng.uniform(0, 3000, (30, 4)) * (rng.random((30, 4)) < 0.3)
        held = (np.repeat(values, 10, axis=0) for values in (torque, brake, rng.uniform(-1, 1, 30)))
        flights.append(bench.run(car | start, commands(3, *held)))
    return flights


def test_the_angular_momentum_vector_is_conserved(tumbles):
    drifts = [
        np.linalg.norm(run.angularMomentum - run.angularMomentum[0], axis=1).max()
        / np.linalg.norm(run.angularMomentum[0])
        for run in tumbles
    ]
    assert all(np.ptp(run.wheelSpeed) > 100 and np.ptp(run.steerAngle) > 0.7 for run in tumbles)
    assert report("greatest drift", 100 * max(drifts), "%") < 0.1


def test_the_centre_of_mass_follows_the_parabola(tumbles):
    time = tumbles[0].time[:, None]
    parabola = [0, 0, 500] + time * [15, 0, 5] + time**2 / 2 * [0, 0, -GRAVITY]
    error = max(np.linalg.norm(run.position - parabola, axis=1).max() for run in tumbles)
    assert report("greatest distance from the parabola", error, "m") < 1e-3
    for run in tumbles:
        assert np.abs(run.velocity - [15, 0, 5] - time * [0, 0, -GRAVITY]).max() < 1e-3
        assert np.abs(run.acceleration - [0, 0, -GRAVITY]).max() < 1e-9


def test_the_momentum_output_is_that_of_a_rigid_car_with_four_gyroscopes(bench):
    """Summed here from the whole vehicle's figures, with the wheels held at ride height."""
    car = bench.defaults
    start = {"startRoll": 0.4, "startPitch": -0.3, "startYaw": 1, "startWheelSpeed": 80}
    start |= {"startRollRate": 0.5, "startPitchRate": 0.3, "startYawRate": -0.4}
    at_ride_height = {"droopTravel": 0.001, "stopStiffness": 5e6}
    run = bench.run(IN_VACUUM | start | at_ride_height, commands(1, torque=[900, -400, 0, 300], steer=0.5))

    inertia = [car[f"{axis}Inertia"] for axis in ("roll", "pitch", "yaw")]
    in_body = inertia * np.column_stack([run.rollRate, -run.pitchRate, run.yawRate])
    spins = (car["wheelInertia"] + car["gearRatio"] * car["rotorInertia"]) * run.wheelSpeed
    front, rear = spins[:, :2].sum(axis=1), spins[:, 2:].sum(axis=1)
    in_body[:, 0] -= front * np.sin(run.steerAngle)
    in_body[:, 1] += front * np.cos(run.steerAngle) + rear
    expected = Rotation.from_euler("ZYX", np.column_stack([run.yaw, -run.pitch, run.roll])).apply(in_body)
    assert np.abs(run.angularMomentum - expected).max() < 2e-3 * np.linalg.norm(expected[0])


def test_a_fall_through_air_follows_the_closed_form_for_quadratic_drag(bench):
    car = bench.defaults
    run = bench.run(IN_VACUUM | {"dragArea": 15}, commands(4))
    terminal = np.sqrt(2 * car["mass"] * GRAVITY / (car["airDensity"] * 15))
    np.testing.assert_allclose(run.velocity[:, 2], -terminal * np.tanh(GRAVITY * run.time / terminal), atol=1e-3)

"""The car on its wheels, against statics and friction."""

import numpy as np
import pytest

from tests.modelica.bench import GRAVITY, LEVEL_GROUND, commands, report, scenario_parameters


@pytest.mark.parametrize("preset", ["dart", "dart-nominal"])
def test_a_parked_car_stays_still_from_the_start(bench, preset):
    car = scenario_parameters("steep-lip", {"vehicle.preset": preset, "vehicle.front_load_share": 0.42})
    run = bench.run(car, commands(5))
    assert report("greatest movement", np.abs(run.position - run.position[0]).max(), "m") < 1e-9
    assert np.abs([run.roll, run.pitch, run.yaw]).max() < 1e-9
    assert np.abs(run.wheelSpeed).max() < 1e-9
    assert run.position[0, 2] == pytest.approx(car["comHeight"])
    assert np.abs(run.wheelLoad - car["mass"] * GRAVITY / 2 * np.array([0.42, 0.42, 0.58, 0.58])).max() < 1e-3


def test_brakes_hold_the_car_on_the_ramp_without_creep(bench):
    run = bench.run({"startX": 20}, commands(6, brake=2000))
    assert np.abs(run.position[-1] - run.position[-200]).max() < 1e-5
    assert run.wheelLoad[-1].sum() == pytest.approx(bench.defaults["mass"] * GRAVITY * np.cos(np.radians(20)), rel=1e-4)


@pytest.mark.parametrize("bank_deg", [12, -8])
def test_a_bank_rolls_the_car_and_moves_load_to_the_low_side(bench, bank_deg):
    car, bank = bench.defaults, np.radians(bank_deg)
    run = bench.run(LEVEL_GROUND | {"bankAngle": bank}, commands(5, brake=500))
    weight, (left, right) = car["mass"] * GRAVITY, run.wheelLoad[-1].reshape(2, 2).sum(axis=0)
    assert run.roll[0] == pytest.approx(bank)
    assert 1 < run.roll[-1] / bank < 1.3
    assert left + right == pytest.approx(weight * np.cos(bank), rel=1e-4)
    # The moment balance about the middle of the track. A tyre's force acts at its unloaded radius.
    overturning = weight * (car["comHeight"] + weight / 4 / car["tyreStiffness"]) * np.sin(run.roll[-1])
    assert (right - left) * car["wheelTrack"] / 2 == pytest.approx(overturning, rel=0.01)
    assert np.abs(run.velocity[-1]).max() < 1e-4


def test_a_bank_steeper_than_the_friction_angle_lets_the_car_slide(bench):
    ice = {"bankAngle": 0.3, "staticFriction": 0.1, "slidingFriction": 0.1}
    run = bench.run(LEVEL_GROUND | ice, commands(3, brake=500))
    downhill = GRAVITY * (np.sin(0.3) - 0.1 * np.cos(0.3)) * np.array([0, -np.cos(0.3), -np.sin(0.3)])
    assert run.acceleration[-1] == pytest.approx(downhill, abs=0.01)


def test_locked_wheels_slow_the_car_by_the_sliding_friction(bench):
    skid = {"startSpeed": 40, "dragArea": 0, "maxBrakeTorque": 8000, "slidingSpeed": 1, "slidingFriction": 0.6}
    run = bench.run(LEVEL_GROUND | skid, commands(2, brake=8000))
    assert run.wheelSpeed[-1] == pytest.approx(0, abs=0.01)
    assert run.acceleration[-1, 0] == pytest.approx(-0.6 * GRAVITY, rel=0.005)


def test_drive_accelerates_the_mass_and_the_spinning_parts_against_rolling_resistance(bench):
    car = bench.defaults
    run = bench.run(LEVEL_GROUND | {"dragArea": 0}, commands(3, torque=300))
    radius, spin_inertia = car["wheelRadius"], car["wheelInertia"] + car["gearRatio"] ** 2 * car["rotorInertia"]
    force = 4 * 300 / radius - car["rollingResistance"] * car["mass"] * GRAVITY
    assert run.acceleration[-1, 0] == pytest.approx(force / (car["mass"] + 4 * spin_inertia / radius**2), rel=0.005)


def test_a_slow_turn_to_the_left_has_the_radius_of_the_bicycle_model(bench):
    run = bench.run(LEVEL_GROUND | {"startSpeed": 3}, commands(2, steer=0.1))
    speed = np.linalg.norm(run.velocity[-1])
    assert run.yawRate[-1] == pytest.approx(speed * np.tan(0.1) / bench.defaults["wheelbase"], rel=0.02)


@pytest.mark.parametrize("height", [8, 25])
def test_high_above_a_hollow_the_car_is_in_free_fall(bench, height):
    """The hollow's circle has a radius of 10 m; its upper half is no ground."""
    hollow = {"trackRows": 3, "trackX[3]": 4, "trackCurvature[2]": 0.1, "trackZ[3]": 0.835, "trackSlope[3]": 0.4115}
    start = {"startInAir": True, "startX": 2, "startZ": height}
    run = bench.run(hollow | start, commands(0))
    assert not run.wheelLoad.any()
    assert not run.bodyLoad.any()
    assert 0.5 * height < run.clearance[0] < height


def test_a_nose_first_drop_strikes_the_skid_and_comes_to_rest_on_the_wheels(bench):
    run = bench.run(LEVEL_GROUND | {"startInAir": True, "startZ": 2.5, "startPitch": -0.9}, commands(6, brake=2000))
    first = np.argmax(run.clearance == 0)
    assert run.bodyLoad[first] > 0
    assert not run.wheelLoad[: first + 1].any()
    assert run.wheelLoad.min() == run.bodyLoad.min() == 0
    assert run.position[-1, 2] == pytest.approx(bench.defaults["comHeight"], abs=2e-3)
    assert run.pitch[-1] == pytest.approx(0, abs=2e-3)

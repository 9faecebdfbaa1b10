"""What the wheels can do to the body, against the paper's theory and benches."""

import numpy as np
import pytest

import pydart
from tests.modelica.bench import IN_VACUUM, STEP, commands, nominal_in_vacuum, report

# The paper's nominal car, written out so that a changed preset fails.
WHEEL_INERTIA, PITCH_INERTIA, WHEEL_RADIUS, LIMIT, TORQUE = 1.2, 2043, 0.36, 1200 * np.pi / 30, 1200
FULL = 1e4


@pytest.mark.parametrize("direction", [1, -1], ids=["nose-up", "nose-down"])
def test_the_nominal_car_gives_the_budgets_of_theorem_1_at_any_torque(bench, direction):
    car, errors, spreads = nominal_in_vacuum(), [], []
    for speed in (0, 10.5, 20):
        start = {"startWheelSpeed": speed / WHEEL_RADIUS}
        runs = [
            bench.run(car | start | {"torqueScale": scale}, commands(0.6, torque=direction * FULL))
            for scale in (0.6, 1, 1.4)
        ]
        assert abs(runs[0].pitchRate[4]) < 0.5 * abs(runs[2].pitchRate[4]), "the scale must change the torque"
        swings = np.array([run.pitchRate[-1] for run in runs])
        budget = 4 * WHEEL_INERTIA * (direction * LIMIT - speed / WHEEL_RADIUS) / PITCH_INERTIA
        errors.append(np.abs(swings / budget - 1).max())
        spreads.append(np.ptp(swings / budget))
    assert report("greatest error", 100 * max(errors), "%") < 2
    assert report("spread over the torque scales", 100 * max(spreads), "%") < 0.01


@pytest.mark.parametrize(("wheel_speed", "measured_dps"), [(0, 21.7), (43, 18), (60, 16)])
def test_the_measured_car_gives_the_papers_hard_limit_bench(bench, wheel_speed, measured_dps):
    run = bench.run(IN_VACUUM | {"startWheelSpeed": wheel_speed}, commands(1.5, torque=FULL))
    report("time to 99 % of the limit", run.time[np.argmax(run.wheelSpeed[:, 0] > 0.99 * run.wheelSpeed.max())], "s")
    assert run.wheelSpeed[-1] == pytest.approx(221, abs=1)
    assert run.wheelSpeed.max() < 221.2
    assert report("pitch rate", np.degrees(run.pitchRate[-1]), "°/s") == pytest.approx(measured_dps, rel=0.1)


def test_steering_gives_a_roll_rate_proportional_to_its_sine(bench):
    """Read as the wheels reach their limit; later the gyroscopic terms turn roll into yaw."""
    car, steers = bench.defaults, np.radians([-40, -20, 5, 10, 20, 30, 40])
    rates = []
    for steer in steers:
        steer_then_drive = np.vstack([commands(0.3, steer=steer), commands(0.8, torque=FULL, steer=steer)])
        run = bench.run(IN_VACUUM, steer_then_drive)
        rates.append(run.rollRate[np.argmax(run.wheelSpeed[:, 0] > 0.99 * car["maxWheelSpeed"])])
    per_sine = rates / np.sin(steers)
    report("roll rate over sin δ", np.degrees(per_sine.mean()), "°/s")
    assert report("greatest departure from it", 100 * np.abs(per_sine / per_sine.mean() - 1).max(), "%") < 2
    front_momentum = 2 * (car["wheelInertia"] + car["gearRatio"] * car["rotorInertia"]) * car["maxWheelSpeed"]
    assert per_sine.mean() == pytest.approx(front_momentum / car["rollInertia"], rel=0.1)


@pytest.mark.parametrize("right", [-FULL, 0], ids=["opposed", "left-only"])
def test_a_left_right_torque_difference_gives_next_to_no_roll(bench, right):
    run = bench.run(IN_VACUUM, commands(1.5, torque=[FULL, right, FULL, right]))
    assert np.ptp(run.wheelSpeed[-1]) > 200
    assert report("greatest roll rate", np.degrees(np.abs(run.rollRate).max()), "°/s") < 0.12


def test_the_witness_lands_200_random_certified_states(bench):
    """Open loop, so the torque lag and the droop of the wheels go uncorrected."""
    car, rng, misses = nominal_in_vacuum(), np.random.default_rng(2), []
    for _ in range(200):
        wheel_speed, ticks = rng.uniform(8, 22) / WHEEL_RADIUS, rng.integers(80, 251)
        budgets = pydart.directional_budgets(
            wheel_speed, wheel_inertia=WHEEL_INERTIA, pitch_inertia=PITCH_INERTIA, max_wheel_speed=LIMIT
        )
        authority = pydart.Authority(*budgets, acceleration=4 * TORQUE / PITCH_INERTIA)
        target = pydart.LandingTarget(flight_time=ticks * STEP, angle=np.radians(rng.uniform(-15, 0)))
        rate = rng.uniform(-authority.budget_up, authority.budget_down)
        low, high = pydart.certified_pitch_interval(rate, authority, target)
        pitch = rng.uniform(max(low, -1.4), min(high, 1.4))

        witness = pydart.witness_control(pitch, rate, authority, target)
        torque = PITCH_INERTIA / 4 * witness.mean_acceleration(STEP * np.arange(ticks), STEP)
        start = {"startPitch": pitch, "startPitchRate": rate, "startWheelSpeed": wheel_speed}
        run = bench.run(car | start, commands(ticks * STEP, torque=torque[:, None]))
        misses.append(np.degrees(abs(run.pitch[-1] - target.angle)))
    report("median miss", np.median(misses), "°")
    assert report("greatest miss", max(misses), "°") < 1.5

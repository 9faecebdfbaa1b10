"""Layouts, the battery and the motors' size, in free fall, against the conservation laws."""

import numpy as np
import pytest

from cosim.errors import InputError
from cosim.inputs.scenario.vehicle import LAYOUTS
from tests.modelica.bench import IN_VACUUM, STEP, commands, report, scenario_parameters

FOUR_WHEELS = np.eye(4)
AXLES = np.array([[0.5, 0.5, 0, 0], [0, 0, 0.5, 0.5]])
ROTORS = {"four-motor": FOUR_WHEELS, "two-motor": AXLES, "front": AXLES[:1], "rear": AXLES[1:]}
"""For each rotor, the share of each wheel's speed in its own."""

each_layout = pytest.mark.parametrize("layout", LAYOUTS)


def in_vacuum(layout, **keys):
    keys = {f"vehicle.{key.replace('__', '.')}": value for key, value in keys.items()}
    return scenario_parameters("free-fall", {"vehicle.drivetrain": layout, **keys}) | IN_VACUUM


def kinetic_energy(car, layout, run):
    """Each part spins at its own speed plus the body's, and the pitch inertia holds them all when locked."""
    body = -run.pitchRate[:, None]
    wheels = car["wheelInertia"] * ((run.wheelSpeed + body) ** 2 - body**2)
    rotors = car["rotorInertia"] * ((car["gearRatio"] * run.wheelSpeed @ ROTORS[layout].T + body) ** 2 - body**2)
    return (wheels.sum(axis=1) + rotors.sum(axis=1) + car["pitchInertia"] * run.pitchRate**2) / 2


@each_layout
def test_the_budget_is_the_momentum_of_the_driven_wheels_and_rotors(bench, layout):
    car = in_vacuum(layout, motor__size=1.5) | {"startWheelSpeed": 40}
    run = bench.run(car, commands(1.5, torque=1e4))
    driven = ROTORS[layout].any(axis=0)
    inertia = driven.sum() * car["wheelInertia"] + len(ROTORS[layout]) * car["gearRatio"] * car["rotorInertia"]
    budget = inertia * (car["maxWheelSpeed"] - 40) / car["pitchInertia"]
    assert report("budget error", 100 * abs(run.pitchRate[-1] / budget - 1), "%") < 1
    assert not run.wheelTorque[:, ~driven].any()


@each_layout
@pytest.mark.parametrize(("start_speed", "torque"), [(0, 300), (200, -300)], ids=["driving", "regenerating"])
def test_electrical_energy_is_the_gain_in_kinetic_energy_over_the_efficiency(bench, layout, start_speed, torque):
    car = in_vacuum(layout, battery__max_power_kw=40, battery__max_regen_kw=40) | {"startWheelSpeed": start_speed}
    run = bench.run(car, commands(0.8, torque=torque))
    gain = np.diff(kinetic_energy(car, layout, run)[[0, -1]])[0]
    expected = gain / car["driveEfficiency"] if torque > 0 else gain * car["driveEfficiency"]
    assert np.abs(run.electricalPower).max() == pytest.approx(40e3)
    assert np.trapezoid(run.electricalPower, dx=STEP) == pytest.approx(run.electricalEnergy[-1], rel=0.01)
    assert report("energy error", 100 * abs(run.electricalEnergy[-1] / expected - 1), "%") < 0.01


@each_layout
def test_no_limit_is_passed_under_random_commands(bench, layout):
    car = in_vacuum(layout, battery__max_power_kw=100, battery__max_regen_kw=30) | {"maxWheelSpeed": 120}
    torque = np.random.default_rng(2).uniform(-3000, 3000, (20, 4))
    run = bench.run(car, commands(4, np.repeat(np.vstack([np.full((5, 4), 3000), torque[5:]]), 20, axis=0)))
    assert (run.electricalPower.min(), run.electricalPower.max()) == pytest.approx((-30e3, 100e3), rel=1e-9)
    assert (run.wheelSpeed @ ROTORS[layout].T).max() == pytest.approx(120, rel=0.001)


def test_a_shortfall_cuts_the_driving_motors_alike_and_regeneration_feeds_them(bench):
    car = in_vacuum("four-motor", battery__max_power_kw=20, battery__max_regen_kw=0) | {"startWheelSpeed": 100}
    run = bench.run(car, commands(0.15, torque=[600, 300, 0, -100]))
    torque, power = run.wheelTorque[-1], run.wheelTorque[-1] * run.wheelSpeed[-1]
    assert torque[0] == pytest.approx(2 * torque[1])
    assert torque[3] == pytest.approx(-100, rel=1e-4)
    assert power[:2].sum() / car["driveEfficiency"] == pytest.approx(20e3 - power[3] * car["driveEfficiency"])


def test_a_battery_that_takes_nothing_back_lets_the_car_pull_away_uphill(bench):
    on_the_ramp = {"startX": 20, "maxRegen": 0}
    run = bench.run(on_the_ramp, np.vstack([commands(0.02), commands(0.5, torque=600)]))
    assert run.wheelSpeed[:4].min() < 0
    assert run.velocity[-1, 0] > 0.5
    assert run.electricalPower.min() > -1e-9


def test_an_open_differential_gives_both_wheels_the_same_torque(bench):
    car = in_vacuum("rear")
    run = bench.run(car, commands(0.3, torque=[500, 500, 100, 0], brake=[0, 0, 0, 1000]))
    # With the right wheel held, the left one spins up itself and, at half its speed, the rotor.
    inertia = car["wheelInertia"] + car["gearRatio"] ** 2 * car["rotorInertia"] / 4
    assert np.diff(run.wheelSpeed[-2:, 2])[0] / STEP == pytest.approx(50 / inertia, rel=0.002)
    assert run.wheelSpeed[-1, 3] == pytest.approx(0, abs=1e-3)


@each_layout
def test_a_longer_stack_adds_torque_rotor_and_mass(layout):
    plain, long = in_vacuum(layout), in_vacuum(layout, motor__size=2, motor__stack_mass_kg=30)
    assert {name: long[name] - value for name, value in plain.items() if long[name] != value} == pytest.approx(
        {"torqueScale": plain["torqueScale"], "rotorInertia": plain["rotorInertia"], "mass": 30 * len(ROTORS[layout])}
    )


def test_motors_that_outweigh_the_car_are_refused():
    with pytest.raises(InputError, match="motors of 2000 kg, more than the whole car"):
        in_vacuum("four-motor", motor__size=0.5, motor__stack_mass_kg=500)

"""The errors that ``[uncertainty]`` draws."""

import numpy as np
import pytest

from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from cosim.inputs.scenario.truth import ERRORS
from cosim.inputs.scenario.uncertainty import UncertaintyTable


def jump(seed, **bounds):
    keys = {f"uncertainty.{key}": bound for key, bound in bounds.items()}
    return prepare(load_scenario("steep-lip", keys | {"simulation.seed": seed}))


def test_every_key_bounds_an_error():
    assert set(ERRORS.values()) == set(UncertaintyTable.model_fields)


def test_a_seed_draws_what_it_drew_in_the_first_release_whatever_else_is_drawn():
    truth = jump(7, mass_share=0.1, bank_deg=3, friction_share=0.3, lip_m=1).truth
    assert (truth.vehicle.mass_kg / 1383, truth.track.bank_deg) == pytest.approx((1.0540281902, -1.0448758199))


@pytest.mark.parametrize(
    ("key", "bound", "error"),
    [
        ("friction_share", 0.3, lambda jump: jump.track.sliding_friction / 0.7 - 1),
        (
            "suspension_share",
            0.2,
            lambda j: j.truth.vehicle.rear_damping_nspm / j.scenario.vehicle.rear_damping_nspm - 1,
        ),
        ("com_m", 0.05, lambda jump: jump.setup.vehicle.front_reach - jump.vehicle.front_reach),
        ("com_m", 0.05, lambda jump: jump.vehicle.com_height - jump.setup.vehicle.com_height),
        ("torque_lag_s", 0.005, lambda jump: jump.truth.vehicle.motor.torque_lag_s - 0.01),
        ("lip_m", 0.5, lambda jump: jump.track.edges[0].x - jump.setup.track.lip_x),
    ],
)
def test_an_error_fills_its_bound_and_is_hidden_from_the_controller(key, bound, error):
    jumps = [jump(seed, **{key: bound}) for seed in range(40)]
    shares = np.array([error(each) for each in jumps]) / bound
    assert -1 <= shares.min() < -0.8 and 0.8 < shares.max() <= 1
    assert {each.setup for each in jumps} == {jump(0).setup}


def test_a_drawn_figure_stays_within_what_its_key_allows():
    cars = [jump(seed, com_m=0.5, torque_lag_s=1).truth.vehicle for seed in range(40)]
    assert min(car.motor.torque_lag_s for car in cars) == 0.001
    assert min(car.com_height_m for car in cars) == 0.01


def test_the_friction_scale_is_known_to_the_controller_too():
    scaled = prepare(load_scenario("steep-lip", {"track.friction_scale": 0.5}))
    assert (scaled.track.static_friction, scaled.setup.track.sliding_friction) == (0.49, 0.35)

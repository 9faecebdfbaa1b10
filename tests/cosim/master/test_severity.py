"""How hard a landing is, against closed forms and finer sampling."""

import math

import numpy as np
import pytest

import cosim
from cosim.reports.text import details
from tests.cosim.master.test_scoring import LANDS, Drawn

G = 9.81


def drop(height, roll_out=0.6, **launch):
    keys = {f"launch.{key}": value for key, value in launch.items()}
    return cosim.run("free-fall", keys | {"launch.height_m": height, "simulation.roll_out_s": roll_out})


@pytest.mark.parametrize("height", [0.2, 0.31, 2, 8.6])
def test_the_fall_height_of_a_drop_is_the_height_of_its_tyres(height):
    result = drop(height, roll_out=0)
    assert result.summary["landing"]["fall_height_m"] == pytest.approx(result.trace.clearance_m[0], rel=1e-3)


def test_the_impact_speed_is_normal_to_a_banked_slope():
    drawn = Drawn("banked").set(vz_mps=-6, vy_mps=2)
    slope, bank = math.radians(-12), math.radians(8)
    normal = (-math.sin(slope), -math.cos(slope) * math.sin(bank), math.cos(slope) * math.cos(bank))
    assert drawn.summary()["landing"]["impact_speed_mps"] == pytest.approx(-np.dot(normal, (10, 2, -6)))


@pytest.mark.parametrize("start", [0, 0.003, 0.005, 0.008])
def test_the_mean_load_of_a_half_sine_pulse_wherever_it_falls_between_samples(start):
    drawn, length, peak = Drawn(), 0.07, 30
    time = drawn.columns["time_s"] - (LANDS - 1) / 100 - start
    pushed = peak * G * length / math.pi * (1 - np.cos(math.pi * np.clip(time / length, 0, 1)))
    drawn.set(vz_mps=-10 - G * time + pushed)
    half_window = math.pi * 0.025 / length
    expected = peak * math.sin(half_window) / half_window
    assert drawn.summary()["landing"]["mean_g"] == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize("pitch", [0, -15])
def test_the_mean_load_hardly_moves_as_the_touchdown_slides_across_a_step(pitch):
    loads = [drop(8.6 + shift, pitch_deg=pitch).summary["landing"]["mean_g"] for shift in np.linspace(0, 0.13, 6)]
    assert max(loads) / min(loads) < 1.03


def test_no_load_is_read_from_half_an_impact():
    cut, whole = (drop(8.6, roll_out).summary for roll_out in (0.02, 1.5))
    assert [cut["landing"][key] for key in ("mean_g", "peak_g", "rebound_m")] == [None] * 3
    assert "the run ended before the impact did" in dict(details(cut))["severity"]
    assert whole["landing"]["peak_g"] > whole["landing"]["mean_g"] > 20
    assert "attitude alone" in dict(details(whole))["note"]


def test_a_hard_drop_strikes_and_rebounds_and_a_soft_one_does_neither():
    hard, soft = drop(8.6, 1.5), drop(0.15, 1.5).summary["landing"]
    landing, after = hard.summary["landing"], hard.trace[hard.trace.time_s > hard.summary["flight"]["time_s"] + 0.03]
    assert (landing["body_strike"], soft["body_strike"], soft["rebound_m"]) == (True, False, 0)
    assert landing["rebound_m"] == after.clearance_m.max() > 0.1


def test_bottoming_is_travel_to_the_bump_stop_and_unknown_without_the_travel():
    def bottomed(travel):
        drawn = Drawn(keys={"vehicle.bump_travel_m": 0.1}).set(slice(LANDS + 9, None), vz_mps=0)
        drawn.columns |= {f"travel_{wheel}_m": np.zeros(300) for wheel in ("fl", "fr", "rl", "rr")}
        return drawn.set(10, travel_fl_m=0.2).set(LANDS + 3, travel_rl_m=travel).summary()["landing"]["bottomed"]

    assert [bottomed(travel) for travel in (0.101, 0.099, math.nan)] == [True, False, None]


def test_the_run_ends_at_a_tumble_on_the_ground_but_not_at_one_in_the_air():
    result = drop(6, 3, roll_rate_dps=100)
    tumbled = result.trace.time_s[result.trace.roll_deg.abs() > 80]
    assert result.summary["crash"] == "tumble"
    assert tumbled.iloc[0] < result.summary["flight"]["time_s"] < result.summary["simulated_s"] < 1.3
    assert result.trace.z_m.min() > 0

"""Whole runs through the Python API, where scenario, master, laws and plant must agree on signs and units."""

import math

import numpy as np
import pytest

import cosim


def test_the_free_fall_lasts_as_long_as_its_height_says():
    result = cosim.run("free-fall", {"launch.height_m": 20})
    # The wheels hang a little lower than they stand.
    assert result.summary["simulated_s"] == pytest.approx(math.sqrt(2 * 20 / 9.81), abs=0.015)
    assert result.summary["landing"]["speed_mps"] == pytest.approx(math.sqrt(2 * 9.81 * 20), abs=0.15)


def test_an_air_launch_starts_in_the_state_that_its_keys_give():
    state = {"pitch_deg": 12, "roll_deg": -20, "yaw_deg": 5, "pitch_rate_dps": -9, "roll_rate_dps": 3}
    keys = {f"launch.{key}": value for key, value in state.items()}
    first = cosim.run("free-fall", keys | {"launch.speed_mps": 10, "launch.path_angle_deg": 45}).trace.iloc[0]
    assert first[list(state)].to_dict() == pytest.approx(state)
    assert (first.vx_mps, first.vz_mps) == pytest.approx((10, 10))


@pytest.mark.parametrize("law", ["dart", "rwpd", "tobb"])
@pytest.mark.parametrize("pitch", [-12, 12])
def test_each_law_brings_the_nose_towards_the_target(law, pitch):
    keys = {"controller.law": law, "launch.pitch_deg": pitch - 5, "controller.target_pitch_deg": -5}
    trace = cosim.run("free-fall", keys).trace
    assert np.abs(trace.pitch_deg + 5).min() < 3


def test_dart_lands_the_steep_lip_at_least_8_degrees_better_than_no_law():
    dart, none = (cosim.run("steep-lip", {"controller.law": law}).summary for law in ("dart", "none"))
    assert dart["takeoff"] == none["takeoff"]
    assert abs(none["landing"]["pitch_error_deg"]) - abs(dart["landing"]["pitch_error_deg"]) >= 8


def test_latency_delays_the_plants_response_by_that_time():
    """Under a steady torque the wheel speed is a ramp, so a delay between ticks shows in its height."""
    keys = {"controller.torque_fraction": 0.05, "launch.height_m": 2}
    prompt, late = (
        cosim.run("free-fall", keys | {"controller.latency_ms": ms}).trace.wheel_speed_fl_radps for ms in (0, 23.5)
    )
    assert (prompt[30] - late[30]) / (prompt[30] - prompt[29]) == pytest.approx(2.35, abs=1e-3)


def test_jitter_follows_the_seed():
    def takeoff(seed):
        return cosim.run("air-impulse", {"launch.jitter_sigma": 1, "simulation.seed": seed}).summary["takeoff"]

    assert takeoff(1) == takeoff(1) != takeoff(2)


def test_a_car_too_weak_for_the_ramp_is_an_outcome_and_no_error():
    summary = cosim.run("steep-lip", {"vehicle.motor.torque_scale": 0.03}).summary
    assert summary["outcome"] == "no-takeoff"


def test_a_jump_that_falls_short_of_a_gap_hits_the_face():
    summary = cosim.run("steep-lip", {"track.landing": "gap", "track.gap_m": 23}).summary
    assert (summary["outcome"], summary["crash"]) == ("crash", "face")

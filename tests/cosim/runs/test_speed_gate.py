"""The paper's gate and its no-go branch, on the FMU."""

import pytest

import cosim
import pydart


def test_the_gate_cuts_touchdown_speed_by_a_third_and_doubles_the_takeoff_rate():
    off, on = (cosim.run("steep-lip", {"launch.speed_mps": 22, "gate.mode": mode}).summary for mode in ("off", "speed"))
    assert on["takeoff"]["speed_mps"] == pytest.approx(11, abs=0.3)
    assert 0.30 <= 1 - on["landing"]["speed_mps"] / off["landing"]["speed_mps"] <= 0.42
    assert on["takeoff"]["pitch_rate_dps"] / off["takeoff"]["pitch_rate_dps"] == pytest.approx(2, abs=0.4)
    assert (off["on_target"], on["on_target"]) == (False, True)


@pytest.mark.parametrize("surface", ["asphalt", "gravel", "dirt"])
@pytest.mark.parametrize("adaptive", [True, False])
def test_the_gate_meets_v_crit_on_any_surface_and_with_latency(surface, adaptive):
    keys = {"track.surface": surface, "gate.adaptive": adaptive, "controller.latency_ms": 20}
    summary = cosim.run("steep-lip", keys | {"launch.speed_mps": 22, "gate.mode": "speed"}).summary
    assert summary["takeoff"]["speed_mps"] == pytest.approx(11, abs=0.5)


def test_a_window_from_the_track_keeps_the_touchdown_limit_and_clears_a_gap():
    keys = {"gate.v_crit_mps": "auto", "track.ramp": "tabletop", "track.gap_m": 12, "gate.max_touchdown_speed_mps": 20}
    summary = cosim.run("no-go", keys).summary
    assert summary["gate"]["v_min_mps"] < summary["gate"]["speed_mps"] < 22
    assert summary["on_target"]
    assert 19 < summary["landing"]["speed_mps"] <= 20


@pytest.mark.parametrize("surface", ["asphalt", "gravel", "dirt"])
def test_no_go_stops_five_metres_before_the_lip(surface):
    result = cosim.run("no-go", {"track.surface": surface})
    lip_x = pydart.TrackShape(ramp="kicker").build().lip_x
    assert result.summary["outcome"] == "no-go"
    assert lip_x - result.trace.x_m.max() == pytest.approx(5, abs=0.3)
    assert result.summary["gate"]["stop_distance_m"] == pytest.approx(5, abs=0.3)


@pytest.mark.parametrize("ramp", ["kicker", "tabletop"])
def test_a_car_too_fast_to_stop_is_reported_as_too_late(ramp):
    summary = cosim.run("no-go", {"track.ramp": ramp, "track.run_up_m": 0, "launch.start_speed_mps": 30}).summary
    assert summary["gate"]["decision"] == "too-late"
    assert summary["gate"]["stop_distance_m"] is None
    assert summary["outcome"] != "no-go"


@pytest.mark.parametrize(("choice", "action"), [("auto", "crawl"), ("stop", "stop")])
def test_no_go_crawls_over_a_track_without_an_edge_unless_told_to_stop(choice, action):
    result = cosim.run(
        "kicker", {"gate.mode": "speed", "gate.v_min_mps": 20, "gate.v_crit_mps": 11, "gate.no_go": choice}
    )
    assert (result.summary["outcome"], result.summary["gate"]["action"]) == ("no-go", action)
    assert (result.trace.x_m.max() > 40) == (action == "crawl")

"""Figures derived from mass and size, the warning about those that do not fit, and the controller's scaled lengths."""

import math
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cosim
from cosim.inputs.scenario.files import built_in
from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from cosim.inputs.scenario.misfits import misfits
from cosim.runs.rig import RigChoice, open_rig
from cosim.studies.design.study import load_study
from cosim.studies.engine import Sweep

SPEC_SHEET = ("mass_kg", "wheelbase_m", "wheel_track_m", "wheel_radius_m", "com_height_m", "front_load_share")
TRUCK = dict(zip(SPEC_SHEET, (2800, 3.68, 1.75, 0.43, 0.72, 0.55), strict=True))
LOW_JUMP = {
    "vehicle": {"preset": "autorally"},
    "track": {"angle_deg": 22, "rise_m": 0.5, "surface": "dirt", "scale": 0.2, "run_up_m": 15},
    "launch": {"speed_mps": 8},
}


def sized(**figures):
    return load_scenario({"vehicle": {"preset": "auto", **figures}})


def test_the_published_pitch_inertia_follows_from_the_papers_spec_sheet():
    known = load_scenario({}).vehicle
    derived = sized(**{key: getattr(known, key) for key in SPEC_SHEET}).vehicle
    assert derived.pitch_inertia_kgm2 == pytest.approx(2043, rel=0.12)


def test_a_model_at_a_quarter_scale_jumps_as_the_full_size_car_does():
    """Froude's similarity: with lengths × s, mass × s³ and speeds × √s, angles are the same and times × √s."""
    flights = []
    for s in (1, 0.25):
        keys = {
            "vehicle": {"preset": "auto", "mass_kg": 2800 * s**3, "wheelbase_m": 3.6 * s},
            "track": {"rise_m": 3 * s, "scale": s, "run_up_m": 40 * s},
            "launch": {"speed_mps": 15 * s**0.5, "start_speed_mps": 15 * s**0.5},
            "simulation": {"roll_out_s": 0, "step_s": 0.005 * s**0.5},
        }
        summary = cosim.run(keys, {"controller.law": "none"}).summary
        flights.append([summary["takeoff"]["pitch_deg"], summary["flight"]["time_s"] / s**0.5])
    assert flights[1] == pytest.approx(flights[0], rel=0.05)


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.floats(0.25, 5), st.floats(30, 150), st.floats(0.45, 0.8), st.floats(0.1, 0.18), st.floats(0.35, 0.65))
def test_any_derived_car_fits_together_and_stands_at_its_height(length, density, track, radius, share):
    figures = (density * length**3, length, track * length, radius * length, 1.6 * radius * length, share)
    jump = prepare(sized(**dict(zip(SPEC_SHEET, figures, strict=True))))
    assert misfits(jump) == []
    with open_rig(RigChoice()) as rig:
        assert rig.plant.start(jump).read()[2] == pytest.approx(figures[4], rel=0.01)


def test_given_figures_stay_and_derived_ones_follow_a_study():
    base = sized(**TRUCK, front_spring_rate_npm=60000)
    heavy = load_scenario(base, {"vehicle.mass_kg": 5600})
    assert heavy.vehicle == sized(**TRUCK | {"mass_kg": 5600}, front_spring_rate_npm=60000).vehicle
    assert heavy.vehicle.front_spring_rate_npm == 60000
    assert heavy.vehicle.pitch_inertia_kgm2 == pytest.approx(2 * base.vehicle.pitch_inertia_kgm2, rel=1e-3)
    assert base.vehicle.motor.torque_scale > 2
    assert sized(**TRUCK, motor={"curve": [[0, 500], [9000, 500]]}).vehicle.motor.torque_scale == 1


@pytest.mark.parametrize("value", ["heavy", -1, math.nan, True, [1], {"a": 1}])
def test_a_bad_figure_is_refused_by_name(value):
    for key in ("mass_kg", "wheelbase_m", "motor"):
        with pytest.raises(cosim.InputError, match=f"vehicle.{key}"):
            sized(**{key: value})


def test_a_truck_on_the_papers_springs_is_warned_of_everywhere(command, caplog):
    Path("truck.toml").write_text("[vehicle]\n" + "".join(f"{key} = {value}\n" for key, value in TRUCK.items()))
    for use in (
        lambda: command("show", "truck.toml"),
        lambda: command("run", "truck.toml", "--json"),
        lambda: cosim.run("truck.toml"),
        lambda: Sweep(load_study({"scenario": "truck.toml", "repeats": 3})),
    ):
        caplog.clear()
        use()
        (warning,) = caplog.messages
        assert all(word in warning for word in ("pitch_inertia_kgm2", "front_spring_rate_npm", 'preset = "auto"'))


def test_no_built_in_scenario_is_warned_of_and_the_papers_keep_their_lengths():
    assert [name for name in built_in("jumps") if misfits(prepare(load_scenario(name)))] == []
    low = prepare(load_scenario("steep-lip", {"track.rise_m": 0.5, "track.angle_deg": 10}))
    assert (low.scenario.controller.land_match_height_m, low.scenario.gate.stop_distance_m) == (2.5, 5)
    assert "above the whole flight" in misfits(low)[0]


def test_the_match_height_follows_the_car_and_the_jump():
    result = cosim.run(LOW_JUMP)
    assert abs(result.summary["landing"]["pitch_error_deg"]) < 0.5
    fall = 0.5 + (8 * math.tan(math.radians(22))) ** 2 / (2 * 9.81)
    assert result.scenario.controller.land_match_height_m == pytest.approx(0.12 + fall / 4, abs=0.002)
    assert result.scenario.gate.stop_distance_m == pytest.approx(5 * 0.57 / 2.6, abs=0.001)
    stored = load_scenario(LOW_JUMP, {"controller.land_match_height_m": 2.5})
    assert prepare(stored).scenario.controller.land_match_height_m == 2.5
    steep = prepare(load_scenario("steep-lip", {"controller.land_match_height_m": "auto"}))
    assert steep.scenario.controller.land_match_height_m == pytest.approx(2.5, abs=0.05)

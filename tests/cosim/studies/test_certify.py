"""``dart-cosim certify``, against Theorem 3 worked by hand and against the FMU."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

import cosim
import pydart
from cosim.cli import certify as certify_command

# A radius of 0 skips the search for the safest takeoff, which takes most of the time.
NOMINAL = "--speed-mps 16 --set vehicle.preset=dart-nominal --rate-radius-dps 0"
LEVEL = "--pitch-deg 0 --pitch-rate-dps 0 --flight-time-s 1.5"
# The paper's car at 16 m/s, in degrees.
UP, DOWN = (math.degrees(4 * 1.2 * (40 * math.pi + sign * 16 / 0.36) / 2043) for sign in (-1, 1))
ACCELERATION = math.degrees(4 * 1200 / 2043)


@pytest.fixture(autouse=True)
def certify_alone(monkeypatch):
    monkeypatch.setattr("cosim.cli.app", certify_command.app)


@pytest.fixture
def verdict(command):
    def ask(pitch, rate, time=1.5, more=NOMINAL):
        finished = command(f"--pitch-deg {pitch} --pitch-rate-dps {rate} --flight-time-s {time} {more} --json")
        assert (finished.status, finished.err) == (0, "")
        return json.loads(finished.out)

    return ask


def test_the_budgets_and_margins_are_those_of_theorem_3(verdict, tmp_path):
    answer = verdict(-3, -8, more=f"{NOMINAL} --target-deg -12 --target-rate-dps -2")
    error = -8 + 2
    time_left = 1.5 - abs(error) / ACCELERATION
    residual = -12 + 3 + 2 * 1.5 - error * abs(error) / (2 * ACCELERATION)
    most_up, most_down = (budget * time_left - budget**2 / ACCELERATION for budget in (UP + error, DOWN - error))
    assert (answer["budget_up_dps"], answer["budget_down_dps"]) == pytest.approx((UP, DOWN))
    assert answer["margins"] == pytest.approx(
        {
            "rate_up_dps": UP + error,
            "rate_down_dps": DOWN - error,
            "time_s": time_left,
            "displacement_deg": min(most_up - residual, most_down + residual),
        }
    )
    assert not any(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("pitch", "rate", "time", "expected", "failing", "words"),
    [
        (5, -4, 1.5, "certified", None, "certified\n"),
        (-34, 15, 1.5, "not-certified", "displacement", "not certified: the displacement condition fails"),
        (-38, 15, 1.5, "impossible", "displacement", "provably impossible: the motors cannot reach both"),
        (15, -31, 1.5, "impossible", "rate_up", f"provably impossible: the nose-up budget is {31 - UP:.1f} °/s short"),
        (0, 24, 1.5, "impossible", "rate_down", "provably impossible: the nose-down budget"),
        (0, 20, 0.1, "impossible", "time", "provably impossible: the flight is too short"),
    ],
)
def test_not_certified_is_told_from_impossible(
    verdict, command, monkeypatch, pitch, rate, time, expected, failing, words
):
    answer = verdict(pitch, rate, time)
    assert (answer["verdict"], answer["failing"]) == (expected, failing)
    assert (answer["certified"], answer["impossible"]) == (expected == "certified", expected == "impossible")
    low, high = np.degrees(
        pydart.lp_pitch_interval(
            math.radians(rate), pydart.Authority(*np.radians([UP, DOWN, ACCELERATION])), pydart.LandingTarget(time)
        )
    )
    assert answer["impossible"] == (not low <= pitch <= high)

    monkeypatch.setattr(Figure, "savefig", lambda _, path, **__: path.touch())
    assert command(f"--pitch-deg {pitch} --pitch-rate-dps {rate} --flight-time-s {time} {NOMINAL}").out.startswith(
        words
    )


def test_tolerances_widen_the_certified_set(verdict):
    assert not verdict(20, -12)["certified"]
    assert verdict(20, -12, more=f"{NOMINAL} --rate-tolerance-dps 5")["certified"]
    exact, loose = verdict(0, 0), verdict(0, 0, more=f"{NOMINAL} --pitch-tolerance-deg 5")
    assert loose["margins"]["displacement_deg"] == pytest.approx(exact["margins"]["displacement_deg"] + 5)


def test_the_radii_erode_the_safe_set_alone(verdict):
    tight, wide, vast = (verdict(10, -9, more=f"{NOMINAL} --rate-radius-dps {radius}") for radius in (0, 3, 50))
    assert [(answer["certified"], answer["safe"]) for answer in (tight, wide)] == [(True, True), (True, False)]
    low, high = tight["pitch_range_deg"]["certified"]
    assert tight["pitch_range_deg"]["safe"] == pytest.approx([low + 1, high - 1])
    assert verdict(*wide["safest"].values(), more=f"{NOMINAL} --rate-radius-dps 3")["safe"]
    assert vast["safest"] is None


def test_the_default_cars_budgets_and_accelerations_are_those_of_its_fmu(verdict):
    answer = verdict(0, 0, more="--speed-mps 15 --wheel-speed-radps 100")
    for fraction, budget in ((1, "budget_up_dps"), (-1, "budget_down_dps")):
        trace = cosim.run("free-fall", {"launch.wheel_speed_radps": 100, "controller.torque_fraction": fraction}).trace
        rate = fraction * trace.pitch_rate_dps[:150].to_numpy()
        assert rate[-1] == pytest.approx(answer[budget], rel=0.01)
    # In reverse the wheels pass through the whole curve.
    slopes = np.diff(rate[8 : np.argmax(rate > 0.995 * rate[-1])]) / 0.01
    assert slopes.max() == pytest.approx(answer["peak_acceleration_dps2"], rel=0.02)
    assert answer["acceleration_dps2"] <= slopes.min() < 1.05 * answer["acceleration_dps2"]


def test_the_plot_shows_the_three_sets_and_the_state(command, monkeypatch):
    drawn = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, path, **_: (drawn.append(figure), path.touch()))
    command(f"--pitch-deg 5 --pitch-rate-dps -4 --flight-time-s 1.5 {NOMINAL} --rate-radius-dps 2")
    (axes,) = drawn[0].axes
    exact, certified, safe = (polygon for polygon in axes.patches[:-1] if len(polygon.xy) > 2)
    for state, inside in (((-34, 15), 1), ((-31, 15), 2), ((5, -4), 3)):
        assert sum(polygon.get_path().contains_point(state) for polygon in (exact, certified, safe)) == inside
    assert axes.lines[-1].get_xydata().tolist() == [[5, -4]]


def test_files_are_written_once_and_not_overwritten(command):
    printed = command(f"{LEVEL} {NOMINAL} --json --out mine").out
    assert Path("mine/certificate.png").read_bytes().startswith(b"\x89PNG")
    assert "exists already" in command(f"{LEVEL} --speed-mps 3 --out mine").refusal()
    assert Path("mine/certificate.json").read_text() == printed


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ("", "give --speed-mps"),
        ("--speed-mps nan", "--speed-mps must be a finite number"),
        ("--speed-mps fast", "--speed-mps"),
        ("--speed-mps 15 --flight-time-s -1", "--flight-time-s must be at least"),
        ("--speed-mps 15 --pitch-radius-deg -1", "--pitch-radius-deg must be at least 0"),
        ("--speed-mps 150", "--speed-mps puts the wheels at"),
        ("--wheel-speed-radps -300", "outside the motor's limits"),
        ("--speed-mps 15 --set vehicle.mass=3", "did you mean mass_kg?"),
        ("--speed-mps 15 --set track.rise_m=3", "track.rise_m has no effect"),
        ("--speed-mps 15 --set vehicle.motor.torque_scale=0", "no torque"),
    ],
)
def test_bad_input(command, more, cause):
    assert cause in command(f"{LEVEL} {more}").refusal()

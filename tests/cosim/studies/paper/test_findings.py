"""Claims against made-up tables, whose answers can be seen."""

import math

import pandas as pd
import pytest

from cosim.studies.design.schedule import Schedule
from cosim.studies.design.study import load_study
from cosim.studies.paper.certified import certified
from cosim.studies.paper.experiments import Claim
from cosim.studies.paper.findings import examine
from cosim.studies.paper.runs import Runs
from cosim.studies.paper.standing import standings

ERRORS = {"dart": 10, "tobb": 6, "rwpd": 8, "tobb-published": 30, "rwpd-published": 20, "optimal": 6.4}


def made_up(folder, **changes):
    """Seven repeats a law, nose-down, spread evenly about the error above."""
    rows = [(law, -error * (1 + k / 100)) for law, error in (ERRORS | changes).items() for k in range(-3, 4)]
    study = load_study({"cases": {"law": {law: {} for law in ERRORS}}})
    return Runs(Schedule(study), pd.DataFrame(rows, columns=["law", "landing.pitch_error_deg"]), folder)


def ours(folder, **claim):
    findings = examine(Claim(measure="pitch-error", paper=[1.0], **claim), made_up(folder))
    return {finding.interface: finding.ours for finding in findings}


def test_only_a_claim_about_a_baseline_is_judged_under_each_interface(tmp_path):
    assert ours(tmp_path, where={"law": "dart"}) == {None: [10]}
    assert ours(tmp_path, over={"law": ["dart", "rwpd"]}) == {"equal": [10, 8], "published": [10, 20]}


def test_the_best_baseline_is_chosen_within_an_interface(tmp_path):
    cells = {"where": {"law": "baseline"}, "against": {"law": "dart"}}
    assert ours(tmp_path, compare="minus", **cells) == {"equal": [-4], "published": [10]}
    assert ours(tmp_path, compare="cut", **cells) == {"equal": [pytest.approx(40)], "published": [-100]}


def test_seven_pairs_that_all_point_one_way_have_the_exact_p_value(tmp_path):
    claim = Claim(measure="pitch-error", where={"law": "tobb"}, against={"law": "dart"}, compare="test", paper=[0.01])
    equal, published = examine(claim, made_up(tmp_path))
    assert equal.ours == published.ours == [pytest.approx(2 / 2**7)]
    assert (equal.verdict, published.verdict) == ("differs", "agrees")


@pytest.mark.parametrize(("error", "holds"), [(6.4, True), (6.6, False), (math.nan, False)])
def test_the_optimal_law_is_held_to_the_best_other(tmp_path, error, holds):
    (standing,) = standings("made-up", made_up(tmp_path, optimal=error))
    assert (standing.best_law, standing.best_error_deg, standing.holds) == ("tobb", 6, holds)


def test_the_certificate_takes_each_runs_own_takeoff():
    # In 1 s, with a 22 °/s budget, 135 °/s² turns the car by up to 18.4°, and the car's least 21 °/s² by 5.3°.
    takeoffs = {"takeoff.pitch_deg": [4, 17, 20, 0], "takeoff.pitch_rate_dps": 0.0, "takeoff.wheel_speed_radps": 0.0}
    rows = pd.DataFrame({"run": 0, "flight.time_s": [1, 1, 1, math.nan], **takeoffs})
    schedule = Schedule(load_study({"scenario": "steep-lip"}))
    assert certified(schedule, rows).tolist() == [True, True, False, False]
    assert certified(schedule, rows, own_torque=True).tolist() == [True, False, False, False]

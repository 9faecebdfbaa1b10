import itertools
import re

import numpy as np
import pytest
from scipy import stats

import cosim
from cosim.inputs.scenario.files import built_in
from cosim.studies.design.overrides import parse_override
from cosim.studies.design.schedule import Schedule
from cosim.studies.design.study import load_study
from cosim.studies.engine import Sweep

SPEED, MASS, LAW = "launch.speed_mps", "vehicle.mass_scale", "controller.law"


def scenarios(study, overrides=None):
    schedule = Schedule(load_study(study, overrides))
    return [schedule.task(run).jump().scenario for run in range(schedule.study.runs)]


def test_runs_are_the_full_grid_and_each_row_names_what_was_run():
    cases = {"low": {"track": {"rise_m": 3}}, "kick": {"scenario": "kicker", "track.rise_m": 6}}
    vary = {
        MASS: {"from": 0.8, "to": 1.0, "count": 3},
        LAW: ("tobb", "dart"),
        "launch": {"speed_mps": np.array([9, 8])},
    }
    study = {"cases": {"ramp": cases}, "vary": vary, "set": {"track.rise_m": 1, "track.bank_deg": 2}}
    grid = list(itertools.product(["low", "kick"], [0.8, 0.9, 1.0], ["tobb", "dart"], [9, 8]))
    schedule = Schedule(load_study(study))
    assert [tuple(schedule.inputs(run).values())[1:-1] for run in range(24)] == grid
    ramps = {("tabletop", 3, 2): "low", ("kicker", 6, 2): "kick"}
    assert grid == [
        (
            ramps[s.track.ramp, s.track.rise_m, s.track.bank_deg],
            s.vehicle.mass_scale,
            s.controller.law,
            s.launch.speed_mps,
        )
        for s in scenarios(study)
    ]


@pytest.mark.parametrize(("paired", "distinct"), [(True, 4), (False, 8)])
def test_paired_cells_share_draws_and_seeds(paired, distinct):
    study = {"repeats": 4, "paired": paired, "vary": {LAW: ["dart", "tobb"]}, "random": {SPEED: {"uniform": [9, 12]}}}
    drawn = [(s.launch.speed_mps, s.simulation.seed) for s in scenarios(study)]
    assert (drawn[:4] == drawn[4:]) == paired
    assert [len(set(column)) for column in zip(*drawn, strict=True)] == [distinct, distinct]


def test_the_study_seed_changes_every_draw_and_a_given_simulation_seed_is_kept():
    study = {"repeats": 3, "random": {SPEED: {"normal": [12, 1]}}}
    one, two = (
        {x for s in scenarios(study, {"seed": n}) for x in (s.launch.speed_mps, s.simulation.seed)} for n in (1, 2)
    )
    assert not one & two
    assert [s.simulation.seed for s in scenarios({"repeats": 2, "vary": {"simulation.seed": [10, 20]}})] == [
        10,
        11,
        20,
        21,
    ]


def test_draws_follow_their_distributions_and_more_repeats_only_add():
    random = {
        SPEED: {"uniform": [10, 14]},
        MASS: {"normal": [1, 0.05]},
        "track.rise_m": {"normal": [5, 2], "within": [4, 9]},
        "track.bank_deg": {"sobol": [0, 8]},
        "track.angle_deg": {"sobol": [10, 18]},
    }
    few, draws = (Schedule(load_study({"repeats": n, "random": random})).draws for n in (5, 1024))
    laws = stats.uniform(10, 4), stats.norm(1, 0.05), stats.truncnorm(-0.5, 2, 5, 2)
    for key, law in zip(random, laws, strict=False):
        assert stats.kstest(draws[key], law.cdf).pvalue > 0.01
    assert abs(np.corrcoef(draws[SPEED], draws[MASS])[0, 1]) < 0.1
    # Sobol points form a net: each of 8 × 8 boxes holds the same number.
    boxes = np.histogram2d(draws["track.bank_deg"], draws["track.angle_deg"], 8, [[0, 8], [10, 18]])[0]
    assert (boxes == 16).all()
    assert all((few[key] == draws[key][:5]).all() for key in random)


def test_an_override_pins_a_varied_key():
    study = {"vary": {LAW: ["dart", "tobb"], MASS: [1, 1.1]}, "random": {SPEED: {"uniform": [9, 12]}}}
    runs = scenarios(study, {LAW: "rwpd", SPEED: 7, "repeats": 3})
    assert [(s.controller.law, s.launch.speed_mps) for s in runs] == [("rwpd", 7)] * 6


def test_files_are_found_beside_the_study_and_read_once(tmp_path):
    (tmp_path / "study.toml").write_text('scenario = "jump.toml"\nvary."vehicle.preset" = ["dart", "car.toml"]')
    (tmp_path / "jump.toml").write_text("track.rise_m = 2")
    (tmp_path / "car.toml").write_text("vehicle.mass_kg = 1300")
    before = Sweep(load_study(tmp_path / "study.toml"))
    (tmp_path / "car.toml").write_text("vehicle.mass_kg = 1400")
    scenario = before.schedule.task(1).jump().scenario
    assert (scenario.track.rise_m, scenario.vehicle.mass_kg) == (2, 1300)
    assert Sweep(load_study(tmp_path / "study.toml")).default_folder != before.default_folder


def test_over_ten_million_runs_are_refused_with_their_count():
    with pytest.raises(cosim.InputError, match="has 10,000,001 runs"):
        cosim.sweep({"repeats": 10_000_001})
    # More values than memory holds: the count comes before any list is made.
    with pytest.raises(cosim.InputError, match="has 3,000,000,000,000 runs"):
        cosim.sweep({"repeats": 3, "vary": {SPEED: {"from": 1, "to": 2, "count": 10**12}}})
    assert load_study({"repeats": 10_000_000}).runs == 10_000_000


@pytest.mark.parametrize(
    ("study", "message"),
    [
        ({"repeat": 3}, "repeat is unknown; did you mean repeats?"),
        ({"repeats": 0}, "repeats must be at least 1"),
        ({"format": 2}, "format 2 is newer"),
        ({"scenario": "kickr"}, "did you mean kicker?"),
        ({"vary": {"launch.speed": [1, 2]}}, "did you mean speed_mps?"),
        ({"vary": {SPEED: [10, 11, 99]}}, "run 2 (launch.speed_mps = 99): launch.speed_mps must be at most 80"),
        ({"vary": {SPEED: 10}}, "vary.launch.speed_mps must be a list"),
        ({"vary": {SPEED: []}}, "vary.launch.speed_mps must be a list"),
        ({"vary": {SPEED: [10, 10.0]}}, "the same value twice"),
        ({"vary": {SPEED: {"from": 1, "to": 2}}}, "count is missing"),
        ({"vary": {"simulation.seed": [1.5]}}, "simulation.seed must be a whole number"),
        ({"vary": {LAW: ["dart", "dirt"]}}, "with controller.law = dirt"),
        ({"vary": {LAW: ["nowhere:Law"]}}, "No module named 'nowhere'"),
        ({"vary": {LAW: ["__main__:Law"]}}, "put it in a file"),
        ({"vary": {"launch.mode": ["approach", "air"], "gate.mode": ["off", "speed"]}}, "run 3 "),
        ({"vary": {SPEED: [1]}, "set": {SPEED: 2}}, "in both [set] and [vary]"),
        ({"vary": {SPEED: [1]}, "cases": {"a": {"b": {SPEED: 2}}}}, "in both [vary] and [cases.a]"),
        ({"cases": {"outcome": {"a": {}}}}, "cases.outcome needs a name"),
        ({"cases": {"ramp": {}}}, "cases.ramp has no case"),
        ({"random": {SPEED: [1, 2]}}, "write { uniform"),
        ({"random": {SPEED: {"uniform": [2, 1]}}}, "low end below"),
        ({"random": {SPEED: {"normal": [2, 0]}}}, "sigma above 0"),
        ({"random": {SPEED: {"normal": [2, 1], "uniform": [1, 2]}}}, "must have one of"),
        ({"random": {SPEED: {"gauss": [2, 1]}}}, "random.launch.speed_mps"),
        ({"figures": ["landing.pitch_eror_deg"]}, "did you mean landing.pitch_error_deg?"),
    ],
)
def test_bad_studies_are_refused_before_anything_is_written(study, message, tmp_path):
    with pytest.raises(cosim.InputError, match=re.escape(message)) as caught:
        cosim.sweep(study, out=tmp_path / "out")
    assert str(caught.value).startswith("study: ")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    "study",
    [
        {"repeats": 1_000_000, "random": {SPEED: {"normal": [12, 3]}}},  # about 30 draws are negative
        {"vary": {MASS: {"from": 0.9, "to": 1.1, "count": 100}, SPEED: {"from": 80.001, "to": 1, "count": 10_000}}},
    ],
)
def test_a_rare_bad_run_of_a_large_study_is_found(study):
    with pytest.raises(cosim.InputError, match=r"launch\.speed_mps must be at"):
        cosim.sweep(study)


@pytest.mark.parametrize(
    "options",
    [{"workers": 0}, {"workers": 10**6}, {"workers": 2, "backend": "beamng"}, {"workers": 1, "scheduler": ""}],
)
def test_impossible_pools_are_refused(options):
    with pytest.raises(cosim.InputError, match="worker"):
        cosim.sweep({}, **options)


@pytest.mark.parametrize("name", built_in("studies"))
def test_ready_studies_are_valid(name):
    assert Sweep(load_study(name, {"repeats": 1})).schedule.study.cells > 1


@pytest.mark.parametrize(
    ("assignment", "labels"),
    [
        (f"{SPEED}=10,12.5,.5", [10, 12.5, 0.5]),
        (f"{SPEED}=[10, 12]", [10, 12]),
        (f"{SPEED}=10:14:3", [10, 12, 14]),
        (f"{SPEED}={{from=10,to=11,count=2}}", [10, 11]),
        (f"{LAW}=tobb, my.law:Own", ["tobb", "my.law:Own"]),
        (f"{LAW}=[dart,tobb]", ["dart", "tobb"]),
        ("gate.adaptive=true,false", [True, False]),
        ("scenario=kicker,banked", ["kicker", "banked"]),
        ("controller.options.gain=-1:1:3", [-1, 0, 1]),
        (f"{SPEED}=10", None),
        ("description=one, two", None),
        ("controller.options.gains=[1, 2]", None),
        ("controller.options.mode=a,b", None),
        ('controller.options.time="1:2:3"', None),
        ("vehicle.motor.curve=[[0, 9], [99, 9]]", None),
    ],
)
def test_an_override_varies_its_key_unless_it_is_one_value(assignment, labels):
    study = {"set": {SPEED: 9}, "random": {"gate.adaptive": {"uniform": [0, 1]}}}
    key, value = parse_override(assignment)
    loaded = load_study(study, {key: value})
    assert {axis.name: axis.labels for axis in loaded.axes} == ({key: labels} if labels else {})
    assert (key in loaded.file.set, key in loaded.random) == (not labels, False)


def test_a_scenario_is_swept_from_the_command_line_alone(command):
    assert "count is missing" in command(f"sweep kicker --set {SPEED}=10:14").refusal()
    assert "takes one value" in command("sweep kicker --set repeats=1,2").refusal()
    assert [s.launch.speed_mps for s in scenarios("kicker", {SPEED: range(10, 13)})] == [10, 11, 12]
    command("new mine")
    light, heavy = (s.vehicle for s in scenarios("mine.toml", {"vehicle.mass_kg": [1000, 2000]}))
    assert heavy.pitch_inertia_kgm2 == pytest.approx(2 * light.pitch_inertia_kgm2, rel=1e-3)

import json
import pickle
import shutil

import pytest

import cosim
from cosim import InputError
from cosim.inputs.scenario.files import MAX_KEYS, read_toml
from cosim.inputs.scenario.findings import findings
from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from cosim.studies.design.schedule import Schedule
from cosim.studies.design.study import load_study


def test_a_resolved_scenario_needs_none_of_its_files(samples, tmp_path):
    scenario = load_scenario(samples / "scenario.toml")
    trace = cosim.run(scenario).trace
    shutil.rmtree(samples)
    (tmp_path / "saved.toml").write_text(scenario.to_toml(), encoding="utf-8")
    for again in (
        tmp_path / "saved.toml",
        pickle.loads(pickle.dumps(scenario)),
        load_scenario(scenario, {"name": "b"}),
    ):
        assert cosim.run(again).trace.equals(trace)
        assert findings(prepare(load_scenario(again))) == findings(prepare(scenario))


def test_a_path_is_relative_to_what_names_it(tmp_path, write, monkeypatch):
    for torque, folder in enumerate(("cars", "study", "working"), start=1):
        (tmp_path / folder).mkdir()
        write(f"rpm,Nm\n0,{torque}\n9000,{torque}\n", f"{folder}/motor.csv")
    write('[vehicle.motor]\ncurve = "motor.csv"', "cars/car.toml")
    write("[vehicle]\npreset = '..\\cars\\car.toml'", "study/base.toml")
    jump = write('base = "study/base.toml"', "jump.toml")
    monkeypatch.chdir(tmp_path / "working")
    change = {"vehicle.motor.curve": "motor.csv"}
    loaded = (
        load_scenario(jump),
        Schedule(
            load_study(write('scenario = "../jump.toml"\nset.vehicle.motor.curve = "motor.csv"', "study/s.toml"))
        ).bases[0],
        load_scenario(jump, change),
    )
    assert [scenario.vehicle.motor.curve[0][1] for scenario in loaded] == [1, 2, 3]


def test_a_changed_file_is_read_again(write):
    for torque in (100, 2000):
        path = write(f"rpm,Nm\n0,{torque}\n9000,1\n")
        assert load_scenario({"vehicle.motor.curve": path}).vehicle.motor.curve[0] == [0, torque]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_scenario_files_take_the_encodings_of_tables(samples, encoding):
    path = samples / "scenario.toml"
    expected = load_scenario(path).model_dump()
    path.write_bytes(path.read_text(encoding="utf-8").replace("\n", "\r\n").encode(encoding))
    assert load_scenario(path).model_dump() == expected


def test_another_scripts_code_page_passes_only_in_comments(write):
    assert load_scenario(write('# Трамплин\nname = "a"', "a.toml", "cp1251")).name == "a"
    with pytest.raises(InputError, match=r"line 2: .*save it as UTF-8"):
        load_scenario(write('\nname = "Трамплин"', "a.toml", "cp1251"))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.toml", "#" * 10_000_001, "limit of 10 MB"),
        ("a.toml", "a = " + "[" * 5000 + "]" * 5000, "nested deeper"),
        ("a.toml", "a = " + "{a = " * 30 + "1" + "}" * 30, "nested deeper"),
        ("a.toml", "a" + ".a" * 100_000 + " = 1", "nested deeper"),
        ("a.toml", "[simulation]\nmax_time_s = 1e9", "max_time_s must be at most 600"),
        ("a.toml", "[simulation]\nmax_time_s = 600\nstep_s = 0.001", "simulation.max_time_s over step_s"),
        ("a.toml", '[track]\nprofile = "data\\survey.csv"', "write a path with /"),
        ("a.toml", '[track]\nprofile = "a\\u0000.csv"', "no usable path|no such file"),
        ("a.toml", "\n", "is empty"),
        ("a.json", "[" * 100_000, "nested too deeply"),
        ("a.json", '{"schema": "dart_jump_v2", "geometry": {}}', "is no jump file"),
        ("a.json", '{"geometry": {"rise": 1, "rise": 2}}', "'rise' is there twice"),
        ("a.json", '{"geometry": {"rise": "tall"}}', "geometry.rise must be a number"),
        ("a.json", '{"geometry": {"landing_slope_mode": "ballistic"}}', "geometry.landing_slope_mode can be honoured"),
        ("a.json", '{"name": "\\ud800", "geometry": {}}', "name must be valid Unicode"),
    ],
    ids=lambda value: value[:20],
)
def test_limits_and_faults_are_refused_by_name(write, name, text, message):
    with pytest.raises(InputError, match=f"{name}.*({message})"):
        load_scenario(write(text, name))


def test_chains_of_files_and_keys_have_a_limit(write):
    files = [write(f'base = "{number + 1}.toml"', f"{number}.toml") for number in range(25)]
    with pytest.raises(InputError, match="chain of more than"):
        load_scenario(files[0])
    with pytest.raises(InputError, match="nested deeper"):
        load_scenario("kicker", {"a." * 2000: 1})


def test_any_text_survives_saving(tmp_path):
    texts = {"name": '=1+1 <b>"]]$x$\\ ../é', "description": "\n    [\n        1,\n    ]\x1b\0'''"}
    (tmp_path / "saved.toml").write_text(load_scenario(texts).to_toml(), encoding="utf-8")
    again = load_scenario(tmp_path / "saved.toml")
    assert {"name": again.name, "description": again.description} == texts


def jump_file(samples, **changes):
    file = json.loads((samples / "jump.json").read_text(encoding="utf-8"))
    file["geometry"] |= changes
    (samples / "changed.json").write_text(json.dumps(file))
    return load_scenario(samples / "changed.json")


def test_the_authors_anchor_geometry_is_our_kicker_sunk_by_five_centimetres(samples):
    result = cosim.run(samples / "jump.json")
    assert prepare(result.scenario).track == prepare(load_scenario("kicker", {"track.rise_m": 6.95})).track
    assert result.summary["takeoff"]["speed_mps"] == pytest.approx(13, abs=0.5)
    assert [line.split()[0] for line in result.scenario.unhonoured] == ["geometry.lip_power", "geometry.n_entry,"]


@pytest.mark.parametrize(
    ("changes", "table", "expected"),
    [
        (
            {"landing_slope_mode": "gap", "landing_slope_len": 150},
            "track",
            {"landing": "hill", "landing_length_m": 150},
        ),
        (
            {"ramp_mode": "tabletop", "landing_slope_mode": "fixed", "landing_slope_deg": 0},
            "track",
            {"landing": "flat"},
        ),
        ({"runup_camber_deg": 8}, "track", {"bank_deg": 8, "width_m": 40}),
        ({"ballistic_v0": 0, "v_entry": 16}, "track", {"design_speed_mps": 16}),
        ({"lip_radius": 0}, "track", {"lip_radius_m": pytest.approx(10.158, abs=1e-3)}),
        ({"launch_mode": "air_impulse"}, "launch", {"mode": "air", "height_m": 0.65}),
        ({"landing_flare_deg": 3}, "controller", {"target_pitch_deg": -9}),
    ],
)
def test_the_authors_keys_map_onto_ours(samples, changes, table, expected):
    values = jump_file(samples, **changes).model_dump()[table]
    assert {key: values[key] for key in expected} == expected


@pytest.mark.parametrize(
    "changes", [{"angles": [20, 24]}, {"landing_cross_slope_deg": 4}, {"valley_crest_len": 9}, {"whoops": 3}], ids=str
)
def test_a_key_that_is_not_honoured_is_named(samples, changes):
    rows = findings(prepare(jump_file(samples, **changes)))
    assert any(label == "not honoured" and line.startswith(f"geometry.{next(iter(changes))} =") for label, line in rows)


def test_auto_rise_lifts_the_lip_until_the_whole_valley_fits(samples):
    changes = {"valley_auto_rise": 1, "landing_slope_deg": -24}
    scenario = jump_file(samples, **changes)
    # The paper's second condition has this valley, below a ramp of 14.25 m that is sunk by 0.05 m.
    assert scenario.track.rise_m == pytest.approx(14.20, abs=0.005)
    assert prepare(scenario).track.segments[-1].z == pytest.approx(0.95)
    assert not any("valley" in line for line in scenario.unhonoured)
    assert jump_file(samples, **changes, rise=20).track.rise_m == 19.95


def test_a_flood_of_keys_is_refused_before_it_is_parsed(write):
    keys = [f"key{number}" for number in range(MAX_KEYS + 1)]
    for scenario in (
        write("".join(f"{key} = 1\n" for key in keys) + "no TOML", "keys.toml"),
        write("".join(f"[{key}]\n" for key in keys), "tables.toml"),
        write(json.dumps({"geometry": dict.fromkeys(keys, 1)}), "keys.json"),
        dict.fromkeys(keys, 1),
    ):
        with pytest.raises(InputError, match="most of them are unknown; the limit is 10,000"):
            load_scenario(scenario)
    study = write("[cases.car]\n" + "".join(f"{key} = {{}}\n" for key in keys), "study.toml")
    assert len(read_toml(study)["cases"]["car"]) == len(keys)

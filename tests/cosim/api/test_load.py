import json
import shutil
from pathlib import Path

import pytest
from pandas.testing import assert_frame_equal

import cosim
from cosim.runs.record import to_json
from cosim.runs.trace_files import trace_file
from cosim.studies.design.study import load_study
from cosim.studies.engine import Sweep
from cosim.studies.storage.folder import claim
from cosim.studies.workers.pool import open_pool

RELEASED = Path(__file__).parents[2] / "formats/1"
STUDY = {"scenario": "air-impulse", "repeats": 2, "vary": {"controller.law": ["dart", "none"]}}
STUDY["random"] = {"launch.pitch_deg": {"uniform": [-5, 5]}}


@pytest.fixture(scope="module")
def result():
    return cosim.run("air-impulse")


@pytest.mark.parametrize("trace_format", ["csv", "parquet", "mdf", "mat"])
def test_a_run_opens_bit_for_bit_in_each_trace_format(result, trace_format, tmp_path):
    if trace_format == "mdf":
        pytest.importorskip("asammdf")
    file = trace_file(trace_format)
    file.write(result.trace, tmp_path / file.name)
    (tmp_path / "scenario.toml").write_text(result.scenario.to_toml(), encoding="utf-8")
    (tmp_path / "summary.json").write_text(to_json(result.summary), encoding="utf-8")
    loaded = cosim.load(str(tmp_path))
    assert_frame_equal(loaded.trace, result.trace, check_exact=True)
    assert (loaded.summary, loaded.scenario.model_dump()) == (result.summary, result.scenario.model_dump())


def test_a_sweep_opens_the_same_finished_or_not(tmp_path, monkeypatch):
    monkeypatch.setattr("cosim.studies.engine.write_table", lambda *_: None)
    with open_pool(1) as pool:
        table = Sweep(load_study(STUDY)).run_in(tmp_path, pool)
    assert_frame_equal(cosim.load(tmp_path), table, check_exact=True)
    monkeypatch.undo()
    Sweep(load_study(STUDY)).run_in(tmp_path, pool=None)
    assert not (tmp_path / "unfinished.jsonl").exists()
    assert_frame_equal(cosim.load(tmp_path), table, check_exact=True)


@pytest.mark.parametrize(("journal", "outcomes"), [("", []), ('\n[7,"it diverged"]\n[8,{"outc', ["failed"])])
def test_a_sweep_with_no_good_row_opens(journal, outcomes, tmp_path):
    shutil.copy(RELEASED / "unfinished-sweep/manifest.json", tmp_path)
    (tmp_path / "unfinished.jsonl").write_text(journal)
    assert list(cosim.load(tmp_path).outcome) == outcomes


def test_the_refusal_to_resume_says_how_to_reach_the_rows(tmp_path):
    folder = Path(shutil.copytree(RELEASED / "unfinished-sweep", tmp_path / "old"))
    manifest = Sweep(load_study(RELEASED / "study.toml", {"repeats": 1})).manifest
    with pytest.raises(cosim.InputError, match=r"code of dart-cosim.*cosim\.load\("), claim(folder, manifest, False):
        pass
    assert len(cosim.load(folder)) == 3


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("summary.json", "{", "summary.json: is damaged"),
        ("summary.json", json.dumps({"outcome": "safe", "format": 99}), "format 99 is newer"),
        ("summary.json", None, "has neither the summary.json"),
        ("trace.csv", "time_s,phase\n", "trace.csv: is missing, damaged"),
        ("trace.csv", None, "trace.csv: is missing"),
        ("scenario.toml", None, "scenario.toml: no such file"),
    ],
)
def test_a_damaged_run_is_refused_by_its_file(name, text, cause, tmp_path):
    folder = Path(shutil.copytree(RELEASED / "run", tmp_path / "run"))
    (folder / name).unlink()
    if text:
        (folder / name).write_text(text)
    with pytest.raises(cosim.InputError, match=cause):
        cosim.load(folder)


@pytest.mark.parametrize(("path", "cause"), [("", "did you mean"), ("study.toml", "is a file"), ("x", "no such")])
def test_a_wrong_path_is_named(path, cause):
    with pytest.raises(cosim.InputError, match=cause):
        cosim.load(RELEASED / path)

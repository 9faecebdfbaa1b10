"""What ``run`` writes, and that it never overwrites unasked."""

import errno
import json
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import cosim

FILES = {"summary.json", "trace.csv", "jump.png", "report.html", "scenario.toml"}


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture
def blank_plot(monkeypatch):
    """Drawing takes most of a run's time."""
    monkeypatch.setattr(cosim.Result, "plot", lambda _: Figure(figsize=(1, 1)))


def test_a_result_holds_all_that_repeats_it(command):
    finished = command("run steep-lip --set launch.speed_mps=12")
    folder = Path("results/steep-lip")
    summary = json.loads((folder / "summary.json").read_text())
    assert (finished.status, finished.err) == (0, "")
    assert summary["outcome"] in finished.out.splitlines()[0]
    assert set(contents(folder)) == FILES
    assert (folder / "jump.png").read_bytes().startswith(b"\x89PNG")
    assert {"format", "version", "fmu_sha256", "seed"} <= set(summary)
    assert summary["takeoff"]["speed_mps"] == pytest.approx(12, abs=0.5)

    again = cosim.run(folder / "scenario.toml")
    assert again.summary == summary
    pd.testing.assert_frame_equal(pd.read_csv(folder / "trace.csv"), again.trace)


def test_json_prints_the_summary_alone_and_a_crash_exits_with_0(command, tmp_path):
    finished = command("run free-fall --json --set launch.roll_deg=170")
    assert (finished.status, json.loads(finished.out)["outcome"]) == (0, "crash")
    assert not any(tmp_path.iterdir())


@pytest.mark.usefixtures("blank_plot")
def test_a_second_run_gets_a_folder_of_its_own(command):
    command("run free-fall")
    first = contents("results/free-fall")
    assert "free-fall-2" in command("run free-fall --set launch.height_m=5").out
    assert contents("results/free-fall") == first != contents("results/free-fall-2")


@pytest.mark.usefixtures("blank_plot")
@pytest.mark.parametrize("name", sorted(FILES))
def test_out_keeps_a_file_unless_told_to_overwrite(command, name):
    Path("mine").mkdir()
    for existing in (name, "notes.txt"):
        Path("mine", existing).write_text("precious")
    assert f"{name}: exists already" in command("run free-fall --out mine").refusal()
    with pytest.raises(cosim.InputError, match="exists already"):
        cosim.run("free-fall").save("mine")
    assert contents("mine") == {name: b"precious", "notes.txt": b"precious"}

    assert command("run free-fall --out mine --overwrite").status == 0
    assert {file for file, data in contents("mine").items() if data != b"precious"} == FILES
    assert Path("mine/notes.txt").read_text() == "precious"


def test_out_must_not_be_a_file(command):
    Path("mine").write_text("precious")
    assert "mine: is a file" in command("run free-fall --out mine --overwrite").refusal()
    assert Path("mine").read_text() == "precious"


@pytest.mark.usefixtures("blank_plot")
def test_a_full_disk_leaves_the_earlier_result_whole_and_the_outcome_printed(command, monkeypatch):
    def full_disk(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    command("run free-fall --out mine")
    earlier = contents("mine")
    monkeypatch.setattr(Figure, "savefig", full_disk)
    finished = command("run free-fall --set launch.height_m=5 --out mine --overwrite --json")
    assert (finished.status, finished.err) == (2, "error: mine: cannot be written: No space left on device\n")
    assert json.loads(finished.out)["outcome"] == "clean"
    assert contents("mine") == earlier


@pytest.mark.usefixtures("blank_plot")
def test_a_scenarios_name_cannot_lead_out_of_the_results_folder(command, tmp_path):
    assert command("run free-fall --set name=../up").status == 0
    assert [path.relative_to(tmp_path) for path in tmp_path.rglob("summary.json")] == [Path("results/up/summary.json")]

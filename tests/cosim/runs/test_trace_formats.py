import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from scipy.io import loadmat

import cosim
from cosim.cli import main
from cosim.runs import trace_files

UNITS = {"pitch_rate_dps": "deg/s", "wheel_torque_fl_nm": "N.m", "z_m": "m"}


@pytest.fixture(scope="module")
def trace():
    frame = cosim.run("air-impulse").trace
    return frame.assign(ax_mps2=np.nan)


def written(trace, trace_format, folder):
    name, write, _ = trace_files.trace_file(trace_format)
    write(trace, folder / name)
    return folder / name


def test_parquet(trace, tmp_path):
    path = written(trace, "parquet", tmp_path)
    pd.testing.assert_frame_equal(pd.read_parquet(path), trace, check_exact=True)
    assert {name: pq.read_schema(path).field(name).metadata[b"unit"].decode() for name in UNITS} == UNITS


def test_mdf(trace, tmp_path):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF(written(trace, "mdf", tmp_path)) as file:
        for name in trace.columns.drop(["time_s", "phase"]):
            np.testing.assert_array_equal(file.get(name).samples, trace[name])
        np.testing.assert_array_equal(file.get("z_m").timestamps, trace.time_s)
        assert [text.decode() for text in file.get("phase").samples] == list(trace.phase)
        assert {name: file.get(name).unit for name in UNITS} == UNITS


def test_mat(trace, tmp_path):
    file = loadmat(written(trace, "mat", tmp_path), simplify_cells=True)
    for name in trace:
        np.testing.assert_array_equal(file[name], trace[name].to_numpy())
    assert {name: file["units"][name] for name in UNITS} == UNITS


def test_the_command_writes_the_chosen_format(tmp_path):
    with pytest.raises(SystemExit) as ending:
        main(["run", "air-impulse", "--trace-format", "mat", "--out", str(tmp_path)])
    assert ending.value.code == 0
    assert {path.name for path in tmp_path.iterdir()} == {
        "scenario.toml",
        "trace.mat",
        "jump.png",
        "report.html",
        "summary.json",
    }


@pytest.mark.parametrize(("trace_format", "cause"), [("xls", "one of csv, parquet"), ("mdf", "dart-cosim[mdf]")])
def test_a_format_that_cannot_be_written_is_refused_before_the_run(trace_format, cause, monkeypatch, capsys, tmp_path):
    monkeypatch.setattr(trace_files, "find_spec", lambda name: None)
    with pytest.raises(SystemExit) as ending:
        main(["run", "kicker", "--trace-format", trace_format, "--out", str(tmp_path)])
    printed = capsys.readouterr()
    assert (ending.value.code, printed.out) == (2, "")
    assert cause in printed.err

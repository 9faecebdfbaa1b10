"""A result folder as a log, in whichever format its trace was saved."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from cosim.errors import InputError
from cosim.inputs.scenario.loader import load_scenario
from cosim.master.signals import INPUTS, OUTPUTS
from cosim.runs.trace_files import trace_file
from cosim.studies.logs.log import Log, derived_from, series_of


def read_result(folder: Path) -> Log:
    paths = [folder / name for name in _READERS if (folder / name).is_file()]
    if not paths or not (folder / "scenario.toml").is_file():
        raise InputError(f"{folder}: is no result of `dart-cosim run`, which has scenario.toml and a trace")
    # A folder that was overwritten in another format still holds the older trace.
    path = max(paths, key=lambda path: path.stat().st_mtime_ns)
    log = read_trace(path)
    notes = [f"read {path.name}, the newest of its traces"] if len(paths) > 1 else []
    return Log(str(folder), log.recorded, log.derived, load_scenario(folder / "scenario.toml"), notes)


def is_binary_trace(path: Path) -> bool:
    return path.suffix != ".csv" and f"trace{path.suffix}" in _READERS


def read_trace(path: Path) -> Log:
    try:
        table = _READERS[f"trace{path.suffix}"](path)
        time = np.asarray(table["time_s"], float)
        columns = {signal.column: np.asarray(table[signal.column], float) for signal in (*OUTPUTS, *INPUTS)}
        if recorded := series_of(time, columns):
            return Log(str(path), recorded, series_of(time, derived_from(columns)))
    except InputError:
        raise
    except Exception:  # each library has errors of its own for a damaged file
        pass
    raise InputError(f"{path}: is missing, damaged or no trace of `dart-cosim run`; save a log as CSV or xlsx")


def _read_csv(path: Path) -> Any:
    from pyarrow import csv

    return csv.read_csv(path).to_pandas()


def _read_parquet(path: Path) -> Any:
    import pandas as pd

    return pd.read_parquet(path)


def _read_mdf(path: Path) -> Any:
    trace_file("mdf")  # says what to install
    from asammdf import MDF

    with MDF(path) as file:
        return file.to_dataframe().reset_index(names="time_s")


def _read_mat(path: Path) -> Any:
    from scipy.io import loadmat

    return loadmat(path, squeeze_me=True)


_READERS: dict[str, Callable[[Path], Any]] = {
    "trace.csv": _read_csv,
    "trace.parquet": _read_parquet,
    "trace.mf4": _read_mdf,
    "trace.mat": _read_mat,
}

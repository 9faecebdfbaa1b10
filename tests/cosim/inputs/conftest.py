import shutil
from pathlib import Path

import numpy as np
import pytest

from cosim.cli import main
from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from pydart.terrain.track import heights


@pytest.fixture
def samples(tmp_path):
    return Path(shutil.copytree(Path(__file__).parent / "samples", tmp_path / "samples"))


@pytest.fixture
def write(tmp_path):
    def write(text, name="table.csv", encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return tmp_path / name

    return write


@pytest.fixture
def survey_of():
    def survey_of(scenario, spacing=0.05, noise=0.003, seed=0):
        """A built-in track, and noisy points [x, z] on it."""
        track = prepare(load_scenario(scenario)).track
        x = np.arange(-55, 140, spacing)
        noise = np.random.default_rng(seed).normal(0, noise, len(x))
        return track, np.column_stack([x, heights(track.segments, x) + noise])

    return survey_of


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    def command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return stop.value.code, printed.out + printed.err

    monkeypatch.chdir(tmp_path)
    return command

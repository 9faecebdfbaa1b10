import shutil
from pathlib import Path

import pytest

import cosim

STUDY = """
scenario = "steep-lip"
repeats = 3
seed = 5

[set]
"launch.mode" = "air"
"launch.jitter_sigma" = 1
"simulation.roll_out_s" = 0
"controller.law" = "moody:Moody"

[vary]
"controller.options.mood" = ["calm", "raises", "stalls"]
"vehicle.mass_scale" = [0.9, 1.1]

[random]
"launch.speed_mps" = { uniform = [12, 14] }
"""


def _write_study(folder):
    (folder / "study.toml").write_text(STUDY)
    for name in ("moody.py", "moods.py"):
        shutil.copy(Path(__file__).parent / "laws" / name, folder)
    return folder / "study.toml"


@pytest.fixture
def study(tmp_path):
    """A study of 18 runs, beside the law that it names. Runs 6 to 11 fail; from 12 they stall if asked to."""
    (tmp_path / "study").mkdir()
    return _write_study(tmp_path / "study")


@pytest.fixture(scope="session")
def reference(tmp_path_factory):
    """That study's table, from one worker."""
    return cosim.sweep(_write_study(tmp_path_factory.mktemp("reference")), workers=1)


@pytest.fixture
def temp(tmp_path, monkeypatch):
    """The temporary folder of this process and its children."""
    folder = tmp_path / "temp"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    return folder

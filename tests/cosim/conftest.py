import tempfile
from typing import NamedTuple

import pytest

from cosim.cli import main
from tests.cosim.slaves.foreign_fmus import brick_files, compile_brick, write_zip


class Finished(NamedTuple):
    status: int
    out: str
    err: str

    def refusal(self, status=2):
        """The one line of a command that must have failed."""
        assert (self.status, self.out) == (status, "")
        (line,) = self.err.splitlines()
        assert line.startswith("error: ")
        return line


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs a line of ``dart-cosim`` arguments, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def finish(line):
        with pytest.raises(SystemExit) as caught:
            main(line.split())
        return Finished(caught.value.code, *capsys.readouterr())

    return finish


@pytest.fixture(scope="session")
def brick_library(tmp_path_factory):
    return compile_brick(tmp_path_factory.mktemp("brick"))


@pytest.fixture(params=[2, 3], ids=["fmi2", "fmi3"])
def brick(request, brick_library, tmp_path):
    return write_zip(tmp_path / "brick.fmu", brick_files(brick_library, request.param))


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """Where FMUs are unpacked."""
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.fixture(scope="session")
def export():
    def run(kind, path, *arguments):
        with pytest.raises(SystemExit) as ending:
            main(["export", kind, *arguments, "--out", str(path)])
        assert ending.value.code == 0
        return path

    return run

import logging
import os
import socket

import pytest

from cosim.cli import main
from cosim.inputs.scenario.loader import load_scenario
from cosim.slaves.plants.beamng.machine import PREFIX
from cosim.slaves.plants.beamng.mod import make_mod
from cosim.slaves.plants.fmu.built_in import build_plant


@pytest.fixture(autouse=True)
def reserved_port(request, monkeypatch, tmp_path):
    """Points every test but the live one at a loopback port that it holds, and on which nothing listens."""
    if request.path.name == "test_live.py":
        yield None
        return
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith(PREFIX)]:
        monkeypatch.delenv(name)
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        # So that a stand-in that the test launches can listen on it.
        held.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        monkeypatch.setenv(PREFIX + "HOST", "127.0.0.1")
        monkeypatch.setenv(PREFIX + "PORT", str(held.getsockname()[1]))
        yield held.getsockname()[1]


@pytest.fixture(autouse=True)
def quiet_client():
    """beamngpy logs each step, which would bury a failure's report."""
    logging.disable(logging.INFO)
    yield
    logging.disable(logging.NOTSET)


@pytest.fixture(scope="session")
def fmu_folder():
    return build_plant().folder


@pytest.fixture
def user_folder(tmp_path):
    """With the mod of the dart preset in it."""
    mods = tmp_path / "user" / "mods"
    mods.mkdir(parents=True)
    make_mod(load_scenario("steep-lip").vehicle).write(mods / "dart.zip")
    return mods.parent


@pytest.fixture
def stand_in(fmu_folder, user_folder, reserved_port, monkeypatch):
    """A running stand-in, at which the environment points; so it does for child processes."""
    from tests.cosim.slaves.beamng.stand_in.server import StandIn

    server = StandIn(fmu_folder, user_folder)
    monkeypatch.setenv(PREFIX + "PORT", str(server.port))
    yield server
    server.close()


@pytest.fixture
def cli(capsys):
    def call(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        return ending.value.code, *capsys.readouterr()

    return call

"""Each way of failing gives its own error, and nothing but our own process is ever ended."""

import os
import shlex
import socket
import sys
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import cosim
from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from cosim.runs.rig import RigChoice, open_rig
from cosim.slaves.plants.beamng import errors
from cosim.slaves.plants.beamng.machine import PREFIX
from cosim.slaves.plants.beamng.source import BeamNgSource

HOP = {"track.ramp": "none", "launch.mode": "air", "launch.height_m": 1, "simulation.roll_out_s": 0}


def hop():
    return cosim.run("steep-lip", HOP, backend="beamng")


def is_falling(world):
    return world.car and world.car.position[2] < 10 and world.car.velocity[2] < -1


def test_no_simulator(reserved_port, cli):
    with pytest.raises(errors.NoSimulatorError, match=f"listens at 127.0.0.1:{reserved_port}; start it") as caught:
        hop()
    assert caught.value.stops_sweep
    status, output, message = cli("beamng", "check")
    assert (status, output, message) == (1, "", f"error: {caught.value}\n")


def test_the_extra_is_not_installed(monkeypatch, cli):
    monkeypatch.setitem(sys.modules, "beamngpy", None)
    status, _, message = cli("run", "steep-lip", "--backend", "beamng")
    assert status == 2 and "pip install 'dart-cosim[beamng]'" in message
    assert cli("beamng", "mod")[0] == 0


def test_a_wrong_protocol_version(stand_in):
    stand_in.world.quirks.protocol = "v0.9"
    with pytest.raises(errors.ProtocolVersionError, match=r"v0\.9"):
        hop()


@pytest.mark.parametrize(("factor", "shown"), [(2, "0.02"), (0.95, "0.0095")])
def test_a_wrong_step_length(stand_in, factor, shown):
    stand_in.world.quirks.step = factor
    with pytest.raises(errors.StepLengthError, match=f"took {shown} s"):
        hop()


def test_a_step_that_is_acknowledged_but_never_taken(stand_in):
    stand_in.world.Step = lambda request: "Stepped"
    with pytest.raises(errors.StepLengthError, match="took 0 s"):
        hop()


@pytest.mark.parametrize(("factor", "cause"), [(0, "all zeros"), (float("nan"), "not all numbers")])
def test_a_state_that_is_none(stand_in, factor, cause):
    stand_in.world.quirks.state = factor
    with pytest.raises(errors.StateError, match=cause):
        hop()


@pytest.mark.parametrize(
    ("kind", "limit"), [("Hello", "REPLY"), ("LoadScenario", "LOAD"), ("Step", "REPLY"), ("QueueLuaCommandVE", "REPLY")]
)
def test_a_reply_that_never_comes(stand_in, monkeypatch, kind, limit):
    monkeypatch.setenv(f"{PREFIX}{limit}_TIMEOUT_S", "1.5")
    stand_in.trouble = lambda world, request: request["type"] == kind and "silence"
    with pytest.raises(errors.NoReplyError, match=f"within 1.5 s .*{limit}_TIMEOUT_S"):
        hop()
    assert stand_in.requests[-1] == kind


def test_a_connection_lost_in_flight_keeps_the_trace(stand_in, cli):
    stand_in.trouble = lambda world, request: is_falling(world) and "hang up"
    status, _, message = cli(
        "run", "steep-lip", "--backend=beamng", "--out=out", *(f"--set={k}={v}" for k, v in HOP.items())
    )
    assert status == 1 and "was lost while" in message and message.count("\n") == 1
    trace = pd.read_csv("out/partial-trace.csv")
    assert trace.phase.iloc[-1] == "flight" and -1 < trace.vz_mps.iloc[-1] < -0.85


def test_the_next_run_connects_again(stand_in):
    jump = prepare(load_scenario("steep-lip", HOP))
    with open_rig(RigChoice(backend="beamng")) as rig:
        stand_in.trouble = lambda world, request: request["type"] == "Step" and "hang up"
        with pytest.raises(errors.ConnectionLostError):
            rig.run(jump)
        stand_in.trouble = lambda world, request: None
        assert rig.run(jump).summary["flight"]["time_s"] > 0.3


def test_an_error_in_the_simulator_is_passed_on(stand_in):
    stand_in.world.engine.execute("createObject = nil")
    with pytest.raises(errors.SimulatorError, match=r"while building the track: .*createObject"):
        hop()


def test_a_motor_that_is_not_installed(stand_in, user_folder):
    with pytest.raises(cosim.InputError, match=f"dart_cosim_.*zip.*beamng mod.*{user_folder}"):
        cosim.run("steep-lip", {"vehicle.motor.torque_scale": 0.99}, backend="beamng")


def test_a_missed_start_is_no_result(stand_in):
    stand_in.world.quirks.spin = 0
    with pytest.raises(cosim.SimulationError, match=r"missed its start: .*body rate"):
        cosim.run("steep-lip", HOP | {"launch.roll_rate_dps": 10}, backend="beamng")


@pytest.fixture
def install(tmp_path, user_folder, monkeypatch):
    """Makes an install folder whose binary notes its process id and runs a command."""
    if sys.platform != "linux":
        pytest.skip("the binary is a shell script under BeamNG's name for Linux")

    def make(*command):
        binary = tmp_path / "home/BinLinux/BeamNG.tech.x64"
        binary.parent.mkdir(parents=True)
        binary.write_text(f'#!/bin/sh\necho $$ > pid\nexec {shlex.join(map(str, command))} "$@"\n')
        binary.chmod(0o755)
        monkeypatch.setenv(PREFIX + "HOME", str(tmp_path / "home"))
        monkeypatch.setenv(PREFIX + "USER", str(user_folder))
        monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[4]))

    return make


def assert_ended():
    with pytest.raises(ProcessLookupError):
        os.kill(int(Path("pid").read_text()), 0)


def test_a_simulator_that_we_launch_is_ended(install, fmu_folder):
    install(sys.executable, "-m", "tests.cosim.slaves.beamng.stand_in", fmu_folder)
    assert hop().summary["flight"]["time_s"] > 0.3
    assert_ended()


def test_a_launch_that_never_listens_is_ended(install, monkeypatch):
    install(sys.executable, "-c", "import time; time.sleep(60)")
    monkeypatch.setenv(PREFIX + "LOAD_TIMEOUT_S", "1.5")
    with pytest.raises(errors.NoReplyError, match="while connecting"):
        hop()
    assert_ended()


def test_a_launch_that_fails(install):
    install("false")
    with pytest.raises(errors.NoSimulatorError, match="did not start to listen"):
        hop()


def test_a_folder_without_a_simulator(monkeypatch, tmp_path):
    monkeypatch.setenv(PREFIX + "HOME", str(tmp_path))
    with pytest.raises(errors.NoSimulatorError, match="No BeamNG binary"):
        hop()


def test_a_simulator_that_was_running_is_neither_doubled_nor_ended(install, stand_in):
    install("false")
    with closing(BeamNgSource()) as source:
        source.connect()
    assert "Quit" not in stand_in.requests and not Path("pid").exists()
    socket.create_connection(("127.0.0.1", stand_in.port)).close()

"""The plant as other tools meet it."""

import subprocess
import sys

import numpy as np
import rumoca
from fmpy.validation import validate_fmu

import cosim
from fmus.library import library_path
from tests.modelica.bench import GRAVITY, STEP, commands, report, touchdown


def test_fmpy_finds_nothing_wrong(built):
    assert validate_fmu(str(built.path)) == []


def test_fmpy_simulate_runs_it_with_none_of_our_python(built, tmp_path):
    without_ours = "import sys; sys.modules.update(cosim=None, fmus=None, pydart=None, casadi=None, rumoca=None)"
    command = [sys.executable, "-I", "-c", f"{without_ours}; from fmpy.cli import main; main()"]
    options = "--stop-time 2 --start-values startInAir true startZ 45 dragArea 0 --output-file fall.csv"
    subprocess.run([*command, "simulate", str(built.path), *options.split()], cwd=tmp_path, check=True)
    fall = np.genfromtxt(tmp_path / "fall.csv", delimiter=",", names=True)
    assert fall["time"][-1] == 2
    np.testing.assert_allclose(fall["position3"], 45 - GRAVITY * fall["time"] ** 2 / 2, atol=1e-6)


def test_rumocas_own_simulator_gives_the_same_jump(bench):
    seconds, library = 4.5, library_path()
    example = rumoca.Session(roots=[str(library)]).load(
        str(library / "Examples" / "OpenLoopJump.mo"), model="DartVehicle.Examples.OpenLoopJump"
    )
    oracle = example.simulate(t=(0, seconds), config=rumoca.SimConfig(solver="rk-like", dt=STEP))
    mid_tick = STEP * (np.arange(round(seconds / STEP)) + 0.5)
    steer = np.clip(0.5 * (mid_tick - 2.5), 0, 0.2)
    run = bench.run({"startX": -5, "startSpeed": 15}, commands(seconds, torque=300, steer=steer))
    until_touchdown = slice(touchdown(run) + 1)

    def error(ours, names):
        theirs = [np.interp(run.time, oracle.time, oracle[f"car.{name}"]) for name in names]
        return np.linalg.norm(np.subtract(ours, theirs), axis=0)[until_touchdown].max()

    assert abs(run.roll[until_touchdown]).max() > np.radians(1), "the jump must leave the plane"
    assert report("position", error(run.position.T, [f"position[{i}]" for i in (1, 2, 3)]), "m") < 0.01
    assert report("attitude", np.degrees(error([run.roll, run.pitch, run.yaw], ["roll", "pitch", "yaw"])), "°") < 0.2


def test_a_quarter_of_the_solver_step_hardly_moves_the_landing():
    default = cosim.run("steep-lip")
    fine = cosim.run("steep-lip", {"simulation.solver_step_s": default.scenario.simulation.solver_step_s / 4})
    change = abs(fine.summary["landing"]["pitch_deg"] - default.summary["landing"]["pitch_deg"])
    assert 0 < report("change of landing pitch", change, "°") < 0.3

"""The unpatched beamngpy client flies through the stand-in, and the FMU backend says what must come out."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import cosim
from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from cosim.master.signals import OUTPUTS
from cosim.runs.rig import RigChoice, open_rig
from cosim.slaves.plants.beamng.source import BeamNgSource
from pydart import Command

SHORT = {"simulation.roll_out_s": 0.1}
BARE_WHEELS = {
    **{"vehicle.wheel_inertia_kgm2": 0.89, "vehicle.motor.rotor_inertia_kgm2": 0},
    "vehicle.motor.torque_lag_s": 0.001,
}
NOT_SUPPLIED = ["angular_momentum_x_nms", "angular_momentum_y_nms", "angular_momentum_z_nms", "electrical_energy_j"]
NOT_SUPPLIED += ["electrical_power_w", "travel_fl_m", "travel_fr_m", "travel_rl_m", "travel_rr_m"]


def assert_same_landing(ours, truth):
    assert ours["outcome"] == truth["outcome"]
    for key in ("pitch_deg", "pitch_error_deg", "roll_deg"):
        assert ours["landing"][key] == pytest.approx(truth["landing"][key], abs=0.5), key
    assert ours["landing"]["distance_m"] == pytest.approx(truth["landing"]["distance_m"], abs=0.2)


def test_run_after_run_lands_as_the_fmu_does(stand_in):
    with open_rig(RigChoice(backend="beamng")) as rig:
        for name in ("steep-lip", "banked"):
            result = rig.run(prepare(load_scenario(name, SHORT)))
            assert_same_landing(result.summary, cosim.run(name, SHORT | BARE_WHEELS).summary)
            assert result.jump.setup.vehicle.spin_inertia == result.jump.setup.vehicle.momentum_inertia == 0.89
    assert stand_in.requests.count("GetSystemInfo") == 1
    assert (stand_in.world.paused, stand_in.world.deterministic, stand_in.world.frame_rate) == (False, False, None)
    asked = stand_in.world.car.globals.asked
    assert (asked.ignition, asked.aids) == (0, False)


def test_an_air_launch_with_another_motor_gives_the_fmus_trace_and_every_file(
    stand_in, user_folder, cli, tmp_path, caplog
):
    keys = {
        **{"launch.yaw_deg": 4, "launch.roll_rate_dps": -10, "launch.yaw_rate_dps": 5, "controller.latency_ms": 20},
        **{"vehicle.motor.torque_scale": 0.6, "vehicle.motor.gear_ratio": 7, "vehicle.motor.rotor_inertia_kgm2": 0.08},
        **SHORT,
    }
    sets = [f"--set={key}={value}" for key, value in keys.items()]
    assert cli("beamng", "mod", "air-impulse", *sets, "--out", user_folder / "mods")[0] == 0
    status, _, _ = cli("run", "air-impulse", *sets, "--backend", "beamng", "--out", "out")
    assert status == 0
    assert "rotor_inertia_kgm2 has no effect in BeamNG" in caplog.text

    truth, summary = cosim.run("out/scenario.toml"), json.loads((tmp_path / "out/summary.json").read_text())
    assert_same_landing(summary, truth.summary)
    assert (summary["backend"], summary["fmu_sha256"], summary["flight"]["energy_kj"]) == ("beamng", None, None)
    assert (tmp_path / "out/jump.png").read_bytes().startswith(b"\x89PNG")
    trace = pd.read_csv(tmp_path / "out/trace.csv")
    assert list(trace) == list(truth.trace)
    assert list(trace.columns[trace[1:].isna().any()]) == NOT_SUPPLIED
    allowed = {"m": 0.05, "m/s": 0.05, "deg": 0.5, "deg/s": 1.5, "rad/s": 7.0, "m/s2": 0.05, "N": 0}
    aloft = slice(1, round(100 * summary["flight"]["time_s"]) - 2)
    for signal in OUTPUTS:
        if signal.unit in allowed and signal.column not in NOT_SUPPLIED:
            difference = (trace[signal.column] - truth.trace[signal.column])[aloft]
            # The stand-in only estimates how far its wheels hang, so the wheel-speed match may begin a tick apart.
            limit = 0.1 if signal.variable == "clearance" else allowed[signal.unit]
            assert difference.abs().max() <= limit, signal.column


def test_a_rolling_start_and_three_round_trips_a_tick(stand_in):
    source = BeamNgSource()
    jump = source.as_flown(prepare(load_scenario("steep-lip", {"launch.start_speed_mps": 8})))
    plant = source.start(jump)
    first = dict(zip((signal.column for signal in OUTPUTS), plant.read(), strict=True))
    assert first["x_m"] == pytest.approx(jump.track.start_x, abs=0.15)
    assert first["z_m"] == pytest.approx(jump.vehicle.com_height, abs=0.01)
    assert first["vx_mps"] == pytest.approx(8, abs=0.1)
    assert first["wheel_speed_fl_radps"] == pytest.approx(8 / jump.vehicle.wheel_radius, rel=0.02)

    stand_in.requests.clear()
    for tick in range(10):
        plant.step(Command(), tick / 100, 0.01)
        plant.read()
    assert Counter(stand_in.requests) == {"QueueLuaCommandVE": 20, "Step": 10}
    source.close()


def test_a_landing_on_the_nose_is_a_touchdown(stand_in):
    keys = {"launch.height_m": 3, "launch.pitch_deg": -60, **SHORT}
    ours, truth = cosim.run("free-fall", keys | _preset_drag(), backend="beamng"), cosim.run("free-fall", keys)
    touchdown = np.flatnonzero(ours.trace.body_load_n)[0]
    assert not ours.trace.filter(like="wheel_load").iloc[touchdown].any()
    assert ours.summary["flight"]["time_s"] == pytest.approx(truth.summary["flight"]["time_s"], abs=0.011)


def test_the_wheel_speed_limits_hold(stand_in):
    """They are no part of the mod, unless they lengthen its curve."""
    keys = {"vehicle.motor.max_reverse_wheel_speed_rpm": 300, "controller.torque_fraction": -0.2, "launch.height_m": 3}
    trace = cosim.run("free-fall", keys | _preset_drag(), backend="beamng").trace
    assert trace.wheel_speed_rr_radps.min() == pytest.approx(-300 * np.pi / 30, abs=1)


def test_cutting_reverse_torque_gives_no_forward_pulse(stand_in):
    source = BeamNgSource()
    keys = {"launch.wheel_speed_radps": 100} | _preset_drag()
    car = source.start(source.as_flown(prepare(load_scenario("free-fall", keys)))).car
    speeds = [car.hold(command, 5).wheel_speeds[0] for command in (Command((-2000.0,) * 4), Command())]
    assert speeds == pytest.approx([100 - 0.05 * 2000 / 0.89] * 2, abs=3)
    source.close()


def _preset_drag():
    return {"vehicle.drag_area_m2": load_scenario("steep-lip").vehicle.drag_area_m2}

"""The mod, read as BeamNG would read it."""

import zipfile

import numpy as np
import pytest

import cosim
from cosim.inputs.scenario.loader import load_scenario
from cosim.slaves.plants.beamng.mod import make_mod
from tests.cosim.slaves.beamng.stand_in import parts

MOTOR = {"curve": [[1000, 100], [5000, 60]], "gear_ratio": 4, "torque_scale": 0.5, "max_wheel_speed_rpm": 2000}


def test_each_wheel_has_a_motor_of_its_own_with_the_scenarios_curve(cli, tmp_path):
    sets = (f"--set=vehicle.motor.{key}={value}" for key, value in MOTOR.items())
    assert cli("beamng", "mod", *sets, "--out", "mods")[0] == 0
    (path,) = (tmp_path / "mods").iterdir()
    with zipfile.ZipFile(path) as archive:
        assert archive.namelist() == [f"vehicles/sbr/{path.stem}.{suffix}" for suffix in ("jbeam", "pc")]
    part = parts.installed_part(tmp_path, "sbr", f"vehicles/sbr/{path.stem}.pc")
    assert part["slots"]["sbr_fueltank"] == "sbr_battery_40"
    motors = [parts.motor_of(part, wheel) for wheel in ("FL", "FR", "RL", "RR")]
    assert len({motor["electricsThrottleName"] for motor, _ in motors}) == 4
    for motor, ratio in motors:
        # Flat, linear, and at constant power up to the limit and beyond.
        torques = np.interp([0, 1000, 3000, 5000, 7500, 10000], *np.array(motor["torque"][1:]).T)
        assert ratio == 4 and torques == pytest.approx([50, 50, 40, 30, 20, 15], rel=1e-3)


def test_the_name_changes_with_the_motor_and_with_nothing_else():
    def name(scenario, keys=None):
        return make_mod(load_scenario(scenario, keys).vehicle).name

    changes = MOTOR | {"drive_efficiency": 0.5}
    names = {name("steep-lip"), *(name("steep-lip", {f"vehicle.motor.{key}": value}) for key, value in changes.items())}
    assert len(names) == 1 + len(changes)
    assert name("banked", {"name": '"}]'}) == name("steep-lip")


def test_nothing_is_overwritten_or_left_out_unasked(cli):
    assert [cli("beamng", "mod", *flags)[0] for flags in ((), (), ("--overwrite",))] == [0, 2, 0]
    status, _, message = cli("beamng", "mod", "--set", "vehicle.mass_scale=2")
    assert status == 2 and "vehicle.mass_scale" in message


def test_a_curve_file_with_regeneration_gives_a_mod_with_the_driving_curve(cli, tmp_path):
    (tmp_path / "motor.csv").write_text("Speed [rpm],Torque [Nm],Regen [Nm]\n0,300,150\n4000,300,150\n12000,100,60\n")
    assert cli("beamng", "mod", "--set=vehicle.motor.curve=motor.csv", "--out", "mods")[0] == 0
    (path,) = (tmp_path / "mods").iterdir()
    motor, _ = parts.motor_of(parts.installed_part(tmp_path, "sbr", f"vehicles/sbr/{path.stem}.pc"), "FL")
    torques = np.interp([0, 4000, 8000, 12000], *np.array(motor["torque"][1:]).T)
    assert torques == pytest.approx([300, 300, 200, 100], rel=1e-3)


def test_regeneration_is_held_to_its_own_column_or_refused(cli, stand_in, user_folder):
    curve = [[0, 300, 100], [16000, 300, 100]]
    assert cli("beamng", "mod", f"--set=vehicle.motor.curve={curve}", "--out", user_folder / "mods")[0] == 0
    keys = {"launch.height_m": 1, "launch.wheel_speed_radps": 150, "controller.torque_fraction": -1}
    car = {"vehicle.motor.curve": curve, "vehicle.drag_area_m2": 0.65}
    trace = cosim.run("free-fall", keys | car, backend="beamng").trace
    assert trace.wheel_torque_fl_nm[15] == pytest.approx(-100 * 7.6, rel=0.01)
    status, _, message = cli("beamng", "mod", "--set=vehicle.motor.curve=[[0, 100, 300], [9000, 100, 300]]")
    assert status == 2 and "regeneration above" in message

import math
import re

import numpy as np
import pytest

import cosim
from cosim import InputError
from cosim.inputs.scenario.loader import load_scenario


def motor(curve):
    return load_scenario("steep-lip", {"vehicle.motor.curve": curve}).vehicle.motor


@pytest.mark.parametrize(
    "text",
    [
        "RPM,Nm\n6000,150\n3000,300\n0,300\n",
        "Drehzahl [U/min];Drehmoment [Nm]\n0;300\n3000;300\n3000;300\n6000;150\n",
        "omega rad/s,Peak torque (lb-ft)\n0,221.26864\n314.159265,221.26864\n628.31853,110.63432\n",
        "n (1/min),Power (kW)\n0,0\n3000,94.24778\n6000,94.24778\n",
        "Speed [rpm],Power [kW],Torque [Nm],Efficiency [%]\n0,,300,0\n3000,101,300,93\n6000,99,150,95\n",
    ],
)
def test_one_motor_in_several_suppliers_words(write, text):
    np.testing.assert_allclose(motor(write(text)).curve, [[0, 300], [3000, 300], [6000, 150]], rtol=1e-6)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rpm,Nm\n0,300\n3000,300\n3000,250\n", "line 4: a second torque at 3000 rpm, unlike that in line 3"),
        ("rpm,Nm\n-100,300\n3000,300\n", "line 2: 'rpm' is negative"),
        ("rpm,Nm\n0,300\n3000,-3\n", "line 3: 'Nm' is negative"),
        ("rpm,kW\n0,5\n3000,90\n", "line 2: 'kW' is not 0 at standstill"),
        ("rpm,Torque [Nm],Regen [Nm]\n0,300,-200\n3000,300,100\n", "line 3: .* has another sign"),
        ("rpm,Torque [Nm],Regen\n0,300,200\n3000,300,100\n", "line 1: 'Regen' has no unit"),
        ("rpm,Torque 400 V [Nm],Torque 350 V [Nm]\n0,3,2\n30,3,1\n", "line 1: .* could each be the torque"),
        ("rpm,Nm\n0,300\n", "at least two speeds"),
    ],
)
def test_a_doubtful_curve_is_refused(write, text, message):
    with pytest.raises(InputError, match=f"vehicle.motor.curve: .*{message}"):
        motor(write(text))


def test_a_long_curve_is_simplified_by_the_error_that_is_reported(write):
    rpm = np.arange(0, 16001, 4.0)
    torque = np.minimum(350, 180e3 / np.maximum(1, rpm * math.pi / 30))
    read = motor(write("rpm,Nm\n" + "".join(f"{n},{t}\n" for n, t in zip(rpm, torque, strict=True))))
    error = np.abs(np.interp(rpm, *np.transpose(read.curve)) - torque).max()
    assert len(read.curve) == 32 and error < 0.35
    assert float(re.search(r"4,001 points, simplified to 32 within (\S+) N·m", read.curve_note)[1]) == pytest.approx(
        error, rel=0.01
    )
    np.testing.assert_allclose(motor(np.column_stack([rpm, torque])).curve, read.curve)


def test_a_regeneration_column_bounds_the_torque_against_the_spin(write):
    curve = write("Speed [rpm],Torque [Nm],Regeneration [Nm]\n0,100,-30\n16000,100,-30\n")
    for fraction, at_the_shaft in ((1, 100), (-1, -30)):
        changes = {"vehicle.motor.curve": curve, "controller.torque_fraction": fraction, "launch.height_m": 2}
        result = cosim.run("free-fall", {**changes, "launch.wheel_speed_radps": 100})
        wheel_torque = result.trace.wheel_torque_rl_nm[20]
        assert wheel_torque == pytest.approx(at_the_shaft * result.scenario.vehicle.motor.gear_ratio, rel=1e-3)


def test_the_note_goes_with_its_curve(samples):
    scenario = load_scenario(samples / "scenario.toml")
    assert load_scenario(scenario, {"launch.speed_mps": 9}).vehicle.motor.curve_note.startswith("motor.csv")
    assert load_scenario(scenario, {"vehicle.motor.curve": [[0, 9], [9, 9]]}).vehicle.motor.curve_note == ""

"""The controller knows the layout and the battery: what it expects of the car is what the plant then does."""

import json
import math

import numpy as np
import pytest

import cosim
from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from pydart.control.axles import axles_of
from pydart.laws.optimal.spin import SpinCurve

LAYOUTS = ("four-motor", "two-motor", "front", "rear")
SMALL_BATTERY = {"vehicle.battery.max_power_kw": 120, "vehicle.battery.max_regen_kw": 0}
DROP = {
    "launch": {"mode": "air", "speed_mps": 15, "height_m": 6, "path_angle_deg": 0},
    "vehicle.drag_area_m2": 0,
    "controller.law": "optimal",
    "simulation.roll_out_s": 0,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("direction", [1, -1])
def test_the_optimal_law_turns_the_car_as_far_as_the_gate_reckons(layout, direction):
    keys = DROP | SMALL_BATTERY | {"vehicle.drivetrain": layout, "controller.target_pitch_deg": 80 * direction}
    result = cosim.run("steep-lip", keys)
    flown = result.trace[result.trace.phase == "flight"].iloc[:-5]
    car, acting = prepare(result.scenario).vehicle, flown.time_s.iloc[-1] - flown.time_s.iloc[0] - 0.02
    reckoned = sum(
        2 * axle.momentum_inertia * SpinCurve(car, axle).extra_turn(15 / car.wheel_radius, 200 * direction, acting)
        for axle in axles_of(car)
    )
    assert flown.pitch_deg.iloc[-1] == pytest.approx(math.degrees(reckoned / car.pitch_inertia), rel=0.06)
    brakes = flown.filter(like="brake_command").to_numpy().max()
    assert (brakes > 500) == (direction < 0)


@pytest.mark.parametrize("layout", LAYOUTS[1:])
def test_the_driver_gives_torque_to_the_driven_wheels_and_reaches_the_speed(layout):
    result = cosim.run("kicker-10", {"vehicle.drivetrain": layout, "launch.speed_mps": 12, "controller.law": "none"})
    commands = result.trace[["torque_command_fl_nm", "torque_command_rl_nm"]].abs().max()
    assert list(commands > 0) == [layout != "rear", layout != "front"]
    assert result.summary["takeoff"]["speed_mps"] == pytest.approx(12, abs=0.5)


def test_a_car_without_front_motors_is_not_told_to_go():
    gate = cosim.run("steep-lip-planned", {"vehicle.drivetrain": "rear"}).summary["gate"]
    assert (gate["decision"], gate["wind_up_s"]) == ("no-go", 0)


@pytest.mark.parametrize(("power", "decision"), [(20, "no-go"), (200, "go")])
def test_the_speed_gate_refuses_a_speed_that_the_battery_cannot_give(power, decision):
    keys = {"gate": {"mode": "speed", "v_min_mps": 14, "v_crit_mps": 16}, "vehicle.battery.max_power_kw": power}
    summary = cosim.run("steep-lip", keys).summary
    assert summary["gate"]["decision"] == decision
    ungated = cosim.run("steep-lip", keys | {"gate": {"mode": "off"}}).summary
    assert ((ungated["takeoff"]["speed_mps"] or 0) >= 14) == (decision == "go")


@pytest.mark.parametrize(("layout", "rotors"), [("four-motor", 4), ("two-motor", 2), ("rear", 1)])
def test_certify_has_the_closed_form_budgets_of_the_layout(layout, rotors, command):
    state = "--pitch-deg 0 --pitch-rate-dps 0 --target-deg 0 --flight-time-s 1 --wheel-speed-radps 50"
    line = f"certify {state} --pitch-radius-deg 0 --json --set vehicle.drivetrain={layout}"
    verdict = json.loads(command(line).out)
    car = load_scenario("steep-lip").vehicle
    undriven = 2 * car.wheel_inertia_kgm2 * (layout == "rear")
    driven = 4 * car.wheel_inertia_kgm2 - undriven + rotors * car.motor.gear_ratio * car.motor.rotor_inertia_kgm2
    top = car.motor.wheel_speed_limits()[0]
    momenta = np.array([driven * (top - 50), driven * (top + 50) + undriven * 50, undriven * 50])
    found = [verdict[f"{name}_dps"] for name in ("budget_up", "budget_down", "undriven_budget")]
    assert found == pytest.approx(np.degrees(momenta / car.pitch_inertia_kgm2), abs=1e-9)


def test_certify_counts_on_no_more_torque_than_the_battery_gives(command):
    state = "--pitch-deg 0 --pitch-rate-dps 0 --target-deg 0 --flight-time-s 1 --speed-mps 15 --pitch-radius-deg 0"
    verdict = json.loads(command(f"certify {state} --json --set vehicle.battery.max_power_kw=100").out)
    car = prepare(load_scenario("steep-lip")).vehicle
    torque = 100e3 * car.drive_efficiency / car.max_wheel_speed
    expected = torque * car.momentum_inertia / car.spin_inertia / car.pitch_inertia
    assert verdict["acceleration_dps2"] == pytest.approx(math.degrees(expected))


def test_a_car_too_weak_for_a_long_flight_hops_the_crest_as_forecast():
    track = {"ramp": "kicker", "angle_deg": 16, "rise_m": 2, "landing": "valley", "surface": "dirt"}
    keys = {"track": track, "launch.speed_mps": 14, "vehicle.drivetrain": "front"}
    summary = cosim.run("steep-lip-planned", keys).summary
    assert summary["clean"]
    assert summary["flight"]["time_s"] == pytest.approx(summary["gate"]["predicted"]["flight_time_s"], abs=0.05)
    assert summary["flight"]["time_s"] < 0.6

"""The optimal law's building blocks against closed forms and numerical integration."""

import math
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation as Turn

import pydart
from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from pydart.control.axles import axles_of
from pydart.laws.optimal.rotation import Rotation, euler_rates
from pydart.laws.optimal.spin import SpinCurve, axle_range
from pydart.terrain.touchdown import ContactSurface

CAR = prepare(load_scenario("steep-lip")).vehicle
speeds, angles = st.floats(-200, 200), st.floats(-1.2, 1.2)


def rear_axle(**changes):
    car = replace(CAR, **{"wheel_inertia": 0.435} | changes)
    return (axle := axles_of(car)[1]), SpinCurve(car, axle)


DRIVEN = [rear_axle(), rear_axle(max_power=2e5, max_regen=3e4), rear_axle(rear_motors=1, max_power=1e5, max_regen=0.0)]
UNDRIVEN = rear_axle(rear_motors=0, max_brake_torque=60.0)


def full_rate(axle, speed, direction):
    torque = axle.drive_torque(speed) if speed * direction >= 0 else axle.slowing_torque(speed)
    return direction * torque / axle.spin_inertia


@given(st.sampled_from(DRIVEN), speeds, st.sampled_from([-1, 1]), st.floats(0.05, 2.5))
def test_the_edge_of_reach_is_a_wheel_at_full_torque_until_its_guard(case, start, direction, duration):
    def spin(_, state):
        return full_rate(case[0], state[0], direction) * (state[0] * direction < 200), state[0] - start

    extra = solve_ivp(spin, (0, duration), (start, 0), max_step=duration / 100, rtol=1e-5).y[1, -1]
    found = case[1].extra_turn(np.array(start), 200 * direction, np.array(duration))
    assert found == pytest.approx(extra, rel=0.02, abs=0.15)


@given(st.floats(0, 200), st.floats(0.05, 2.5))
def test_an_undriven_wheel_can_only_be_braked_to_rest(start, duration):
    deceleration, curve = 60 / 0.435, UNDRIVEN[1]
    time = min(duration, start / deceleration)
    lost = deceleration * time * (duration - time / 2)
    edges = [curve.extra_turn(np.array(start), limit, np.array(duration)) for limit in (-200, 200)]
    assert edges == pytest.approx([-lost, 0], abs=0.03)


@given(st.sampled_from([*DRIVEN, UNDRIVEN]), speeds, speeds, speeds, st.floats(0.02, 2.5))
def test_a_profile_slews_no_faster_than_the_axle_can_and_turns_by_its_integral(case, start, hold, end, duration):
    axle, curve = case
    start, hold, end = (speed if axle.share else abs(speed) for speed in (start, hold, end))
    along = curve.profile(*map(curve.level, (start, hold, end, end)), duration)
    times = np.linspace(0, duration, 200)
    spins = [curve.speed_at(along, time) for time in times]
    assert spins[0] == pytest.approx(start, abs=1e-6)
    for before, after in pairwise(spins):
        # The curve is tabled, so the torque is that of a speed up to half a cell away.
        direction = math.copysign(1, after - before)
        most = max(abs(full_rate(axle, speed, direction)) for speed in (before - 5, before, after, after + 5))
        assert abs(after - before) <= 1.01 * most * times[1] + 1e-5
    assert curve.turn(along) == pytest.approx(np.trapezoid(spins, times), abs=0.05)


@given(st.sampled_from(DRIVEN), speeds, st.floats(0.05, 0.95), st.floats(0.1, 2.5))
def test_any_turn_within_an_axles_range_is_found(case, start, share, duration):
    curve = case[1]
    limits = curve.level(-200), curve.level(200)
    axle = axle_range(curve, curve.level(start), limits, limits, duration)
    wanted = axle.least + share * (axle.most - axle.least)
    assert curve.turn(axle.turning(wanted)) == pytest.approx(wanted, abs=0.02 * (axle.most - axle.least))


@given(st.sampled_from([*DRIVEN[1:], UNDRIVEN]), st.floats(-4000, 4000), speeds)
def test_the_brake_only_slows_and_only_takes_what_the_motor_cannot(case, wanted, speed):
    axle = case[0]
    motor, brake = axle.supply(wanted, speed)
    assert 0 <= brake <= CAR.max_brake_torque + 1e-9
    assert abs(motor) + brake <= abs(wanted) + 1e-9
    if brake:
        assert wanted * speed < 0
        assert abs(motor) == pytest.approx(axle.regen_torque(speed))


@given(angles, angles, angles, speeds, speeds, st.floats(-0.7, 0.7))
def test_momentum_is_in_world_axes_and_gives_the_rates_back(roll, pitch, yaw, front, rear, steer):
    seen = pydart.Measurement(
        roll_rate=0.3, pitch_rate=-0.2, yaw_rate=0.1, wheel_speeds=(front, front, rear, rear), steer=steer
    )
    wheels = 2 * CAR.momentum_inertia * np.array([-front * math.sin(steer), front * math.cos(steer) + rear, 0])
    body = np.multiply((CAR.roll_inertia, CAR.pitch_inertia, CAR.yaw_inertia), (0.3, 0.2, 0.1))
    attitude, model = Turn.from_euler("ZYX", (yaw, -pitch, roll)), Rotation(CAR)
    momentum = model.momentum((roll, pitch, yaw), seen)
    assert momentum == pytest.approx(attitude.apply(body + wheels), abs=1e-9)

    later = (attitude * Turn.from_rotvec(1e-7 * np.array([0.3, 0.2, 0.1]))).as_euler("ZYX")
    rates = (later[::-1] * (1, -1, 1) - (roll, pitch, yaw)) / 1e-7
    assert euler_rates((roll, pitch, yaw), 0.3, -0.2, 0.1) == pytest.approx(rates, abs=1e-5)
    assert model.attitude_rates((roll, pitch, yaw), momentum, front, rear, steer) == pytest.approx(rates, abs=1e-5)


@given(st.floats(8, 30), st.floats(0, 10), st.floats(0, 0.3))
def test_flight_time_over_level_ground_is_the_parabolas(vx, vz, bank):
    track, gravity = pydart.TrackShape(bank=bank).build(), 9.81 * math.cos(bank)
    time = ContactSurface(track, 0.5, 2.6, 1.3).flight_time(track.lip_x + 1.5, 8.0, vx, vz)
    assert time == pytest.approx((vz + math.sqrt(vz**2 + 2 * gravity * 7.5)) / gravity, abs=1e-3)


HILL = pydart.TrackShape(landing="hill").build()
OVER_HILL = ContactSurface(HILL, 0.5, 2.6, 1.3)


@given(st.floats(-3, 40), st.floats(-1, 8), st.floats(-2, 30), st.floats(-10, 10))
def test_one_car_lands_where_the_gates_arrays_say(past_lip, height, vx, vz):
    x = HILL.lip_x + past_lip
    path = x, HILL.height(x) + height, vx, vz
    time = float(OVER_HILL.flight_time(*path))
    assert OVER_HILL.touchdown(*path) == pytest.approx((time, float(OVER_HILL.slope(x + vx * time))), abs=1e-9)

"""The optimal law's building blocks against closed forms and numerical integration."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp
from scipy.spatial.transform import Rotation as Turn

import pydart
from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from pydart.laws.optimal.profiles import SpinCurve, axle_range, profile
from pydart.laws.optimal.rotation import Rotation, euler_rates
from pydart.terrain.touchdown import ContactSurface

CAR = prepare(load_scenario("steep-lip")).vehicle
CURVE = SpinCurve(CAR)
speeds, angles = st.floats(-200, 200), st.floats(-1.2, 1.2)


@given(speeds, st.floats(0.05, 2.5))
def test_the_edge_of_reach_is_a_wheel_at_full_torque_until_its_guard(start, duration):
    def spin(_, state):
        return CAR.full_torque(state[0]) / CAR.spin_inertia * (state[0] < 200), state[0] - start

    extra = solve_ivp(spin, (0, duration), (start, 0), max_step=duration / 200, rtol=1e-6).y[1, -1]
    assert CURVE.extra_turn(np.array(start), 200, np.array(duration)) == pytest.approx(extra, rel=0.01, abs=0.1)


@given(speeds, speeds, speeds, st.floats(0.02, 2.5))
def test_a_profile_slews_no_faster_than_the_motor_and_turns_by_its_integral(start, hold, end, duration):
    plan = profile(CURVE.level(start), CURVE.level(hold), CURVE.level(end), CURVE.level(end), duration)
    times = np.linspace(0, duration, 400)
    levels = [plan.level(time) for time in times]
    assert levels[0] == pytest.approx(CURVE.level(start))
    assert np.abs(np.diff(levels)).max() <= times[1] + 1e-12
    assert CURVE.turn(plan) == pytest.approx(np.trapezoid([CURVE.speed(x) for x in levels], times), abs=0.02)


@given(speeds, st.floats(0.05, 0.95), st.floats(0.1, 2.5))
def test_any_turn_within_an_axles_range_is_found(start, share, duration):
    limits = CURVE.level(-200), CURVE.level(200)
    axle = axle_range(CURVE, CURVE.level(start), limits, limits, duration)
    wanted = axle.least + share * (axle.most - axle.least)
    assert CURVE.turn(axle.turning(wanted)) == pytest.approx(wanted, abs=0.02 * (axle.most - axle.least))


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

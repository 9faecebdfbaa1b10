"""A takeoff and a car, as the reduced problem that the theory takes."""

from __future__ import annotations

from dataclasses import dataclass

from cosim.errors import InputError
from cosim.inputs.scenario.fields import Auto, Table, number
from cosim.inputs.scenario.jump import vehicle_data
from cosim.inputs.scenario.vehicle import VehicleTable
from pydart import Authority, LandingTarget, TakeoffUncertainty, Vehicle, directional_budgets
from pydart.control.axles import axles_of


class Question(Table):
    """Each field is the flag of the same name."""

    pitch_deg: float = number("Takeoff pitch", -90, 90)
    pitch_rate_dps: float = number("Takeoff pitch rate", -720, 720)
    flight_time_s: float = number("Time from takeoff to touchdown", 0.01, 60)
    speed_mps: Auto = number("Takeoff speed", 0, 200)
    wheel_speed_radps: Auto = number("Spin of the wheels at takeoff; if None, they roll", -5000, 5000)
    target_deg: float = number("Pitch to land at", -90, 90)
    target_rate_dps: float = number("Pitch rate to land with", -720, 720)
    pitch_tolerance_deg: float = number("Half-width of the terminal box", 0, 90)
    rate_tolerance_dps: float = number("Half-height of the terminal box", 0, 720)
    pitch_radius_deg: float = number("Uncertainty of the takeoff pitch", 0, 90)
    rate_radius_dps: float = number("Uncertainty of the takeoff pitch rate", 0, 720)


@dataclass(frozen=True, kw_only=True)
class Problem:
    """SI and radians. The theory knows one torque bound; a motor's curve lies between two."""

    pitch: float
    rate: float
    wheel_speed: float
    assured: Authority
    """The driven wheels alone, with their least torque at any speed: what this can do, the car can."""
    utmost: Authority
    """With the greatest, and with undriven wheels braked: what this cannot do, the car cannot."""
    target: LandingTarget
    uncertainty: TakeoffUncertainty


def pose(question: Question, table: VehicleTable) -> Problem:
    asked, car = question.si(), vehicle_data(table)
    wheel_speed = _wheel_speed(question, car)
    assured, utmost = _authorities(car, wheel_speed)
    return Problem(
        pitch=asked["pitch"],
        rate=asked["pitch_rate"],
        wheel_speed=wheel_speed,
        assured=assured,
        utmost=utmost,
        target=LandingTarget(
            flight_time=asked["flight_time"],
            angle=asked["target"],
            rate=asked["target_rate"],
            angle_tolerance=asked["pitch_tolerance"],
            rate_tolerance=asked["rate_tolerance"],
        ),
        uncertainty=TakeoffUncertainty(asked["pitch_radius"], asked["rate_radius"]),
    )


def _wheel_speed(question: Question, car: Vehicle) -> float:
    if question.wheel_speed_radps is not None:
        flag, speed = "--wheel-speed-radps", question.wheel_speed_radps
    elif question.speed_mps is not None:
        flag, speed = "--speed-mps", question.speed_mps / car.wheel_radius
    else:
        raise InputError("give --speed-mps, or --wheel-speed-radps if the wheels do not roll at takeoff")
    if not -car.max_reverse_wheel_speed <= speed <= car.max_wheel_speed:
        raise InputError(
            f"{flag} puts the wheels at {speed:.2f} rad/s, outside the motor's limits, "
            f"{-car.max_reverse_wheel_speed:z.2f} to {car.max_wheel_speed:.2f}"
        )
    return speed


def _authorities(car: Vehicle, wheel_speed: float) -> tuple[Authority, Authority]:
    """The assured and the utmost. a = Σ τ (I_momentum / I_spin) / I_yy over the wheels.

    An undriven wheel cannot be spun up again once it is braked, which the theory's controls need, so only the utmost
    authority counts on it.
    """
    axles = axles_of(car)
    driven, undriven = [axle for axle in axles if axle.share], [axle for axle in axles if not axle.share]
    top = max(car.max_wheel_speed, car.max_reverse_wheel_speed)
    speeds = [min(speed, top) for speed in (*car.curve_speeds, top)]
    torques = [torque(speed) for speed in speeds for torque in (driven[0].drive_torque, driven[0].slowing_torque)]
    if min(torques) <= 0:
        raise InputError(
            "the motors give no torque at some speed within their limits, so nothing can be certified: "
            "check vehicle.motor.curve and torque_scale, or lower vehicle.motor.max_wheel_speed_rpm"
        )
    up, down = directional_budgets(
        wheel_speed,
        wheel_inertia=driven[0].momentum_inertia,
        pitch_inertia=car.pitch_inertia,
        max_wheel_speed=car.max_wheel_speed,
        min_wheel_speed=-car.max_reverse_wheel_speed,
        wheel_count=2 * len(driven),
    )
    per_torque = 2 * len(driven) * driven[0].momentum_inertia / driven[0].spin_inertia / car.pitch_inertia
    stopping = sum(2 * axle.momentum_inertia * wheel_speed for axle in undriven) / car.pitch_inertia
    braking = 2 * len(undriven) * car.max_brake_torque / car.pitch_inertia
    # One motor may have all of the battery, and what another regenerates, so the utmost goes by the curve alone.
    peak = max(driven[0].share * car.full_torque(speed) for speed in speeds)
    return (
        Authority(up, down, acceleration=min(torques) * per_torque),
        Authority(up + max(0.0, -stopping), down + max(0.0, stopping), acceleration=peak * per_torque + braking),
    )

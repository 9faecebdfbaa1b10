"""A takeoff and a car, as the reduced problem that the theory takes."""

from __future__ import annotations

from dataclasses import dataclass

from cosim.errors import InputError
from cosim.inputs.scenario.fields import Auto, Table, number
from cosim.inputs.scenario.jump import vehicle_data
from cosim.inputs.scenario.vehicle import VehicleTable
from pydart import Authority, LandingTarget, TakeoffUncertainty, Vehicle, directional_budgets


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
    """With the least torque within the wheel-speed limits: what this can do, the car can."""
    utmost: Authority
    """With the greatest: what this cannot do, the motors cannot."""
    target: LandingTarget
    uncertainty: TakeoffUncertainty


def pose(question: Question, table: VehicleTable) -> Problem:
    asked, car = question.si(), vehicle_data(table)
    wheel_speed = _wheel_speed(question, car)
    budgets = directional_budgets(
        wheel_speed,
        wheel_inertia=car.momentum_inertia,
        pitch_inertia=car.pitch_inertia,
        max_wheel_speed=car.max_wheel_speed,
        min_wheel_speed=-car.max_reverse_wheel_speed,
    )
    least, greatest = _acceleration_range(car)
    return Problem(
        pitch=asked["pitch"],
        rate=asked["pitch_rate"],
        wheel_speed=wheel_speed,
        assured=Authority(*budgets, acceleration=least),
        utmost=Authority(*budgets, acceleration=greatest),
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


def _acceleration_range(car: Vehicle) -> tuple[float, float]:
    """a = 4 τ (I_momentum / I_spin) / I_yy, for the least and the greatest τ on the curve."""
    top = max(car.max_wheel_speed, car.max_reverse_wheel_speed)
    torques = [car.full_torque(min(speed, top)) for speed in (*car.curve_speeds, top)]
    if min(torques) <= 0:
        raise InputError(
            "the motors give no torque at some speed within their limits, so nothing can be certified: "
            "check vehicle.motor.curve and torque_scale, or lower vehicle.motor.max_wheel_speed_rpm"
        )
    per_torque = 4 * car.momentum_inertia / car.spin_inertia / car.pitch_inertia
    return min(torques) * per_torque, max(torques) * per_torque

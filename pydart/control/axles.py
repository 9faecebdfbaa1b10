"""What the drivetrain and the brakes can do at each axle."""

from __future__ import annotations

import math

from pydart.control.setup import Vehicle
from pydart.terrain.interpolation import interpolate

_STANDSTILL = 1e-6
"""In rad/s. Any slower, and a torque either way counts as driving."""


class Axle:
    """One wheel of an axle whose wheels turn alike. All driven wheels get an equal share of the battery."""

    def __init__(self, car: Vehicle, motors: int) -> None:
        self._car = car
        self.share = share = motors / 2
        """Of one motor's torque and rotor: 1, a half through an open differential, or 0."""
        if motors < 2 and not car.wheel_inertia:
            raise ValueError("wheel_inertia must be given for an axle with fewer than two motors")
        bare = (1 - share) * car.wheel_inertia
        self.momentum_inertia = bare + share * car.momentum_inertia
        self.spin_inertia = bare + share * car.spin_inertia
        self.steered_inertia = self.momentum_inertia if motors == 2 else car.wheel_inertia
        """The part of the momentum that steers with the wheel; an axle's one rotor stays across the body."""
        driven = max(2 * (car.front_motors > 0) + 2 * (car.rear_motors > 0), 1)
        self._power = math.inf if car.max_power is None else car.max_power * car.drive_efficiency / driven
        self._regen = math.inf if car.max_regen is None else car.max_regen / car.drive_efficiency / driven
        self._regen_torques = car.regen_torques or car.curve_torques

    def drive_torque(self, speed: float) -> float:
        """The most that adds to the wheel's speed, in either direction."""
        torque = self.share * self._car.full_torque(speed)
        return torque if self._power == math.inf else min(torque, self._power / max(abs(speed), _STANDSTILL))

    def regen_torque(self, speed: float) -> float:
        """The most that the motor alone sets against the wheel's spin."""
        speed, speeds = max(abs(speed), _STANDSTILL), self._car.curve_speeds
        curve = interpolate(speed, speeds, self._regen_torques) * min(1.0, speeds[-1] / speed)
        return min(self.share * curve, self._regen / speed)

    def slowing_torque(self, speed: float) -> float:
        """The brake makes up for what regeneration lacks of the motor's driving curve, or for a missing motor."""
        together = self.regen_torque(speed) + self._car.max_brake_torque
        return min(together, self.share * self._car.full_torque(speed)) if self.share else together

    def supply(self, torque: float, speed: float) -> tuple[float, float]:
        """The motor's signed torque and the brake's, which together come nearest to a wanted torque."""
        if torque * speed >= 0 or abs(speed) < _STANDSTILL:
            return math.copysign(min(abs(torque), self.drive_torque(speed)), torque), 0.0
        wanted = min(abs(torque), self.slowing_torque(speed))
        motor = min(wanted, self.regen_torque(speed))
        # The two curves' arithmetic differs in the last bit, which is no reason to touch the brake.
        return (
            (math.copysign(motor, torque), wanted - motor)
            if motor < 0.999999 * wanted
            else (math.copysign(wanted, torque), 0.0)
        )


def axles_of(car: Vehicle) -> tuple[Axle, Axle]:
    """Front and rear."""
    return Axle(car, car.front_motors), Axle(car, car.rear_motors)

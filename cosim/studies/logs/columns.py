"""The headings under which loggers record each signal."""

from __future__ import annotations

from itertools import product

from cosim.inputs.tables import Column, Quantity
from cosim.master.signals import WHEELS

_CORNERS = {
    "fl": "fl, lf, front left, left front",
    "fr": "fr, rf, front right, right front",
    "rl": "rl, lr, rear left, left rear",
    "rr": "rr, rear right, right rear",
}


def _column(quantity: Quantity, names: str, parts: str = "", also: str = "", unit: str | None = None) -> Column:
    """Each of the names before and after each of the parts, and those in ``also`` as they are."""
    pairs = [
        pair for name, part in product(names.split(", "), parts.split(", ")) for pair in ((name, part), (part, name))
    ]
    spellings = (*(" ".join(pair).strip() for pair in pairs), *also.split(", "))
    return Column(tuple(filter(None, spellings)), quantity, unit)


def _wheels(signal: str, quantity: Quantity, names: str, unit: str | None = None) -> dict[str, Column]:
    return {signal.format(wheel): _column(quantity, names, _CORNERS[wheel], unit=unit) for wheel in WHEELS}


TIME = _column("time", "time, t, timestamp, elapsed, elapsed time, sim time, log time")
GYRO_Y = _column("angular speed", "gyro, gyr, omega, angular velocity", "y")
AIRBORNE = _column("count", "airborne, in air, in flight", unit="-")
CONTACTS = (
    _column("count", "contact, ground contact, on ground, wheels down, wheels on ground", unit="-"),
    *_wheels("{}", "count", "contact, wheel contact, on ground", "-").values(),
)

_ACCELERATION = "a, acc, accel, acceleration, accelerometer, imu a, imu acc, imu accel"
_RATE = "rate, velocity, vel, speed"

SIGNALS: dict[str, Column] = {
    "x_m": _column("length", "position, pos", "x", "x"),
    "y_m": _column("length", "position, pos", "y", "y"),
    "z_m": _column("length", "position, pos", "z", "z, height, altitude, alt, elevation"),
    "vx_mps": _column("speed", "v, vel, velocity", "x"),
    "vy_mps": _column("speed", "v, vel, velocity", "y"),
    "vz_mps": _column("speed", "v, vel, velocity", "z, up", "vertical speed, vertical velocity, climb rate"),
    "speed_mps": _column("speed", "speed, v, velocity, vehicle speed"),
    "ground_speed_mps": _column("speed", "ground speed, gps speed, gnss speed, horizontal speed"),
    "roll_deg": _column("angle", "roll, roll angle, phi"),
    "pitch_deg": _column("angle", "pitch, pitch angle, theta"),
    "yaw_deg": _column("angle", "yaw, yaw angle, psi"),
    "roll_rate_dps": _column("angular speed", "roll", _RATE, "p, gyro x, gyr x, omega x, angular velocity x"),
    "pitch_rate_dps": _column("angular speed", "pitch", _RATE, "q"),
    "yaw_rate_dps": _column("angular speed", "yaw", _RATE, "r, gyro z, gyr z, omega z, angular velocity z"),
    **_wheels("wheel_speed_{}_radps", "angular speed", "wheel speed, wheel, omega, w, ws, wheel rate, speed"),
    "steer_deg": _column("angle", "steer, steer angle, steering, steering angle, road wheel angle"),
    "clearance_m": _column("length", "clearance, ground clearance"),
    **_wheels("wheel_load_{}_n", "force", "wheel load, load, fz, tyre load, tire load, normal force"),
    "body_load_n": _column("force", "body load"),
    **_wheels("wheel_torque_{}_nm", "torque", "wheel torque, torque"),
    "accelerometer_x_mps2": _column("acceleration", _ACCELERATION, "x, long, longitudinal"),
    "accelerometer_y_mps2": _column("acceleration", _ACCELERATION, "y, lat, lateral"),
    "accelerometer_z_mps2": _column("acceleration", _ACCELERATION, "z, vert, vertical"),
    **_wheels("torque_command_{}_nm", "torque", "torque command, torque cmd, torque request, torque demand"),
    **_wheels("brake_command_{}_nm", "torque", "brake command, brake cmd, brake request, brake demand"),
    "steer_command_deg": _column("angle", "steer, steering", "command, cmd, request, demand"),
}
"""By the name that the signal has here."""

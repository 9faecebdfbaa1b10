"""What the car's Lua reports, in our frame and signs."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from cosim.slaves.plants.beamng.errors import StateError
from cosim.slaves.plants.beamng.mesh import Array

_SCALARS, _VECTORS, _PER_WHEEL = 3, 10, 11
_FIRST_WHEEL = _SCALARS + 3 * _VECTORS


@dataclass(frozen=True, kw_only=True)
class Sample:
    """SI, in world axes. Rows of wheels are FL, FR, RL, RR."""

    clock: float
    mass: float
    position: Array
    """Of the centre of mass, like the velocity."""
    velocity: Array
    reference: Array
    """Of the node by which BeamNG places the car."""
    orientation: Array
    """Its columns are the body's forward, left and up."""
    spin: Array
    """The body's angular velocity."""
    wheel_speeds: Array
    wheel_loads: Array
    wheel_radii: Array
    wheel_torques: Array
    hubs: Array
    axles: Array
    """Along each wheel's axis, either way."""

    @property
    def attitude(self) -> tuple[float, float, float]:
        """Roll, pitch and yaw."""
        forward, left, up = self.orientation.T
        pitch = math.atan2(forward[2], math.hypot(forward[0], forward[1]))
        return math.atan2(left[2], up[2]), pitch, math.atan2(forward[1], forward[0])

    @property
    def rates(self) -> Array:
        """Roll, pitch and yaw rates of the body. Nose up is about its right."""
        return np.asarray(self.spin @ self.orientation * (1, -1, 1))

    @property
    def steer(self) -> float:
        """The mean angle of the front wheels, positive left."""
        along, across, _ = (self.axles[:2] @ self.orientation).T
        return float(np.arctan2(-along * np.sign(across), np.abs(across)).mean())


def parse_sample(reply: object, origin: Array) -> Sample:
    numbers = _numbers(reply)
    clock, mass, body_mass = numbers[:_SCALARS].tolist()
    vectors = numbers[_SCALARS:_FIRST_WHEEL].reshape(_VECTORS, 3)
    reference, forward, up, place, momentum = vectors[:5]
    left = np.cross(up, forward)
    if not (body_mass > 0 and np.linalg.norm(left) > 0.5 and vectors[8].all()):
        raise StateError("BeamNG.tech reports a car whose state is all zeros, as after a stale connection; restart it")
    forward, left = forward / np.linalg.norm(forward), left / np.linalg.norm(left)
    reference = reference - origin
    wheels = numbers[_FIRST_WHEEL:].reshape(4, _PER_WHEEL)
    speeds, loads, radii, drive, brake = wheels[:, :5].T
    one_end, other_end = wheels[:, 5:8], wheels[:, 8:]
    return Sample(
        clock=clock,
        mass=mass,
        position=reference + place / mass,
        velocity=momentum / mass,
        reference=reference,
        orientation=np.column_stack([forward, left, np.cross(forward, left)]),
        spin=_spin(body_mass, *vectors[5:]),
        wheel_speeds=speeds,
        wheel_loads=loads,
        wheel_radii=radii,
        wheel_torques=drive - np.sign(speeds) * brake,
        hubs=reference + (one_end + other_end) / 2,
        axles=other_end - one_end,
    )


def _numbers(reply: object) -> Array:
    try:
        numbers = np.array(str(reply).split(), dtype=float)
        if len(numbers) == _FIRST_WHEEL + 4 * _PER_WHEEL and np.isfinite(numbers).all():
            return numbers
    except ValueError:
        pass
    raise StateError(f"BeamNG.tech reports a state that is not all numbers ({str(reply)[:60]!r}); restart it")


def _spin(mass: float, place: Array, momentum: Array, moment: Array, squares: Array, products: Array) -> Array:
    """ω = I⁻¹ L about the body's own centre, from sums over its nodes about the reference node."""
    yz, xz, xy = products
    spread = np.diag(squares) + np.array([[0, xy, xz], [xy, 0, yz], [xz, yz, 0]]) - np.outer(place, place) / mass
    inertia = np.trace(spread) * np.eye(3) - spread
    return np.asarray(np.linalg.solve(inertia, moment - np.cross(place, momentum) / mass), dtype=float)

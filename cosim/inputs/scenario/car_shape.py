"""The car seen from the side, sized from its figures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.inputs.scenario.vehicle import VehicleTable

# Along the body from tail (0) to nose (1), and up from the skids in wheelbases.
_BODY = ((0, 0), (0, 0.2), (0.13, 0.25), (0.3, 0.38), (0.55, 0.38), (0.71, 0.24), (0.98, 0.14), (1, 0))
HALF_WIDTH = 0.33
"""Of the body, in wheel tracks."""


class CarShape(NamedTuple):
    """Points are complex numbers, x + iz from the centre of mass, so that a product turns them."""

    body: NDArray[np.complex128]
    hubs: NDArray[np.complex128]
    wheel_radius: float


def car_shape(car: VehicleTable) -> CarShape:
    rear = -car.front_load_share * car.wheelbase_m
    front = rear + car.wheelbase_m
    tail, nose = rear - car.rear_overhang_m, front + car.front_overhang_m
    floor = car.skid_height_m - car.com_height_m
    body = [complex(tail + along * (nose - tail), floor + up * car.wheelbase_m) for along, up in _BODY]
    hubs = np.array([rear, front]) + 1j * (car.wheel_radius_m - car.com_height_m)
    return CarShape(np.array(body), hubs, car.wheel_radius_m)

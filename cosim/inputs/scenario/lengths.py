"""The controller's lengths, which the paper gives for its own car and jump, scaled to another."""

from __future__ import annotations

import math

from cosim.inputs.scenario.schema import Scenario
from pydart import Track
from pydart.constants import GRAVITY

SCALED = {"controller": ("land_match_height_m",), "gate": ("coast_distance_m", "stop_distance_m")}
"""The keys whose ``"auto"`` is replaced by a number before a run."""

_WHEELBASE, _COAST, _STOP, _MATCH_FALL = 2.6, 1.5, 5.0, 2.06
"""The paper's, in m. The last is how far its car falls while the wheels' speed is matched."""
_MATCH_SHARE = 0.25
"""That fall over the whole one, on the paper's steep lip."""
_MOST_SAMPLES = 400


def with_lengths(scenario: Scenario, track: Track) -> Scenario:
    controller, gate, car = scenario.controller, scenario.gate, scenario.vehicle
    size, changed = car.wheelbase_m / _WHEELBASE, dict[str, object]()
    if controller.land_match_height_m is None:
        height = car.com_height_m + min(size * _MATCH_FALL, _MATCH_SHARE * greatest_clearance(scenario, track))
        changed["controller"] = controller.model_copy(update={"land_match_height_m": round(height, 3)})
    if distances := {
        key: round(size * length, 3)
        for key, length in zip(SCALED["gate"], (_COAST, _STOP), strict=True)
        if getattr(gate, key) is None
    }:
        changed["gate"] = gate.model_copy(update=distances)
    return scenario.model_copy(update=changed) if changed else scenario


def greatest_clearance(scenario: Scenario, track: Track) -> float:
    """Of a point mass that is launched as the scenario asks, above the ground under it."""
    launch, angle, height = scenario.launch, track.exit_angle, track.lip_height
    if launch.mode == "air":
        height += launch.height_m
        angle = angle if launch.path_angle_deg is None else math.radians(launch.path_angle_deg)
    climb, step = launch.speed_mps * math.tan(angle), math.sqrt(scenario.vehicle.wheelbase_m / GRAVITY) / 10
    greatest = height - track.lip_height
    for time in (step * sample for sample in range(1, _MOST_SAMPLES)):
        above = height + climb * time - GRAVITY * time**2 / 2 - track.height(track.lip_x + launch.speed_mps * time)
        if above < 0 < greatest:
            break
        greatest = max(greatest, above)
    return greatest

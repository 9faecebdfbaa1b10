"""The track as a ribbon of triangles in BeamNG's world, whose axes are ours."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fmus.templating import render
from pydart import Track

Array = NDArray[np.float64]

CHORD_ERROR = 0.001
"""How far a chord may lie from its arc, in metres."""

# Our track has no end, so the ribbon goes on well past it. Metres.
_BEHIND, _BEYOND, _BESIDE = 200.0, 500.0, 50.0
_ABOVE_LEVEL = 1.0
_ROWS_IN_A_STRIP = 2000


@dataclass(frozen=True)
class Ribbon:
    rows: Array
    """For each point of the profile, the right and the left border in BeamNG's world."""
    origin: Array
    """Where our origin is in that world: raised, so that no part of the track is under the level's ground."""
    half_width: float

    def strips(self) -> list[Array]:
        """Pieces small enough for a mesh. Each starts with the last row of the one before."""
        return [self.rows[i : i + _ROWS_IN_A_STRIP + 1] for i in range(0, len(self.rows) - 1, _ROWS_IN_A_STRIP)]

    def lua(self) -> str:
        return render("track.lua", __package__, strips=self.strips())

    def covers(self, x: float, across: float) -> bool:
        return bool(self.rows[0, 0, 0] <= x <= self.rows[-1, 0, 0] and abs(across) <= self.half_width)


def track_axes(track: Track) -> Array:
    """Its columns are the banked track's forward, left and up, in world axes."""
    cosine, sine = math.cos(track.bank), math.sin(track.bank)
    return np.array([[1, 0, 0], [0, cosine, -sine], [0, sine, cosine]])


def make_ribbon(track: Track) -> Ribbon:
    half_width = track.width / 2 + _BESIDE
    rows = np.array([[(x, -half_width, z), (x, half_width, z)] for x, z in _profile(track)]) @ track_axes(track).T
    origin = np.array([0, 0, _ABOVE_LEVEL - rows[..., 2].min()])
    return Ribbon(rows + origin, origin, half_width)


def _profile(track: Track) -> list[tuple[float, float]]:
    """Points (x, z) on the track: the ends of each segment, and as many between as its curvature needs."""
    segments, edges = track.segments, {edge.x for edge in track.edges}
    ends = [*(segment.x for segment in segments[1:]), max(segments[-1].x, track.landing_zone[1]) + _BEYOND]
    first = min(segments[0].x, track.start_x) - _BEHIND
    points = [(first, segments[0].height_at(first))]
    for segment, end in zip(segments, ends, strict=True):
        if segment.x in edges or (segment is segments[0] and segment.curvature):
            points.append((segment.x, segment.z))
        steepest = max(abs(segment.slope), abs(segment.slope_at(end)))
        longest_run = math.cos(steepest) * math.sqrt(8 * CHORD_ERROR / max(abs(segment.curvature), 1e-12))
        chords = math.ceil((end - segment.x) / longest_run)
        points += [(x, segment.height_at(x)) for x in np.linspace(segment.x, end, chords + 1)[1:].tolist()]
    return points

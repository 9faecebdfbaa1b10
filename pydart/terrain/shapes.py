"""The ramps and landings of the DART jump library."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from pydart.constants import GRAVITY
from pydart.terrain.track import Segment, Track

Ramp = Literal["tabletop", "kicker", "none"]
Landing = Literal["flat", "valley", "hill", "gap"]
Surface = Literal["asphalt", "gravel", "dirt"]

_FRICTION = {"asphalt": (0.98, 0.70), "gravel": (0.69, 0.74), "dirt": (0.70, 0.73)}

# Lengths of the full-size library, in metres; `scale` multiplies them.
_TABLETOP_ARC_RUN, _TABLETOP_ARC_RISE = 15.0, 3.0
_KICKER_ENTRY_RUN, _KICKER_ENTRY_RADIUS = 5.0, 22.0
_CREST_RUN, _CREST_HANDLE = 6.0, 2.0
_TOE_RUN = 6.0
_VALLEY_MARGIN, _VALLEY_CLEARANCE = 6.0, 0.5

_HILL_ARCS = 10


class _Pen:
    """Draws segments from left to right."""

    def __init__(self, x: float) -> None:
        self.segments: list[Segment] = []
        self.x, self.z, self.slope = x, 0.0, 0.0

    def draw(self, run: float, to_slope: float | None = None) -> None:
        """Go on for a horizontal length, turning evenly to a new slope if one is given."""
        end_slope = self.slope if to_slope is None else to_slope
        if run > 1e-6:
            segment = Segment(self.x, self.z, self.slope, (math.sin(end_slope) - math.sin(self.slope)) / run)
            self.segments.append(segment)
            self.x += run
            self.z = segment.height_at(self.x)
        self.slope = end_slope

    def draw_to(self, x: float, z: float, slope: float) -> None:
        """Reach a point and a slope with two arcs of equal run."""
        from scipy.optimize import brentq

        run = (x - self.x) / 2

        def miss(middle: float) -> float:
            return self.z + run * (math.tan((self.slope + middle) / 2) + math.tan((middle + slope) / 2)) - z

        self.draw(run, brentq(miss, -1.5, 1.5))
        self.draw(run, slope)

    def step_to(self, z: float, slope: float = 0.0) -> None:
        self.z, self.slope = z, slope


class _Zone(NamedTuple):
    start: float
    end: float
    slope: float


@dataclass(frozen=True)
class TrackShape:
    """The figures from which ``build()`` draws a track. SI and radians; x = 0 is the ramp's toe."""

    ramp: Ramp = "tabletop"
    angle: float = math.radians(20)
    rise: float = 7.0
    lip_radius: float = 35.0
    """Of a kicker's convex lip, which takes ``lip_sweep`` off its angle."""
    lip_sweep: float = math.radians(8)
    landing: Landing = "flat"
    landing_slope: float = math.radians(-12)
    """Of a valley or the ramp beyond a gap. Both descend, whichever sign is given."""
    landing_length: float = 45.0
    """The level ground that still counts as on target; for a hill, the whole zone."""
    slope_length: float = 0.0
    """A valley's slope ends no sooner than this far past the lip, if the ground allows."""
    gap: float = 20.0
    gap_drop: float = 0.0
    """How far the far edge of a gap lies below the lip."""
    design_speed: float = 13.0
    """With ``design_angle``, the launch for which a valley or hill is sized."""
    design_angle: float | None = None
    """The ramp's exit angle if None."""
    bank: float = 0.0
    surface: Surface = "asphalt"
    run_up: float = 50.0
    width: float = 36.0
    scale: float = 1.0
    """Factor on the lengths that have no figure here: entry arcs, crest, toe and margins."""

    def build(self) -> Track:
        """The track. A ValueError starts with the name of the figure at fault."""
        if self.ramp == "none" and self.landing != "flat":
            raise ValueError(f"landing must be flat where there is no ramp, not {self.landing}")
        pen = _Pen(-self.run_up - 1)
        pen.draw(self.run_up + 1)
        if self.ramp != "none":
            {"tabletop": self._tabletop, "kicker": self._kicker}[self.ramp](pen)
        lip_x = pen.x
        zone = {"flat": self._flat, "valley": self._valley, "hill": self._hill, "gap": self._gap}[self.landing](pen)
        static_friction, sliding_friction = _FRICTION[self.surface]
        return Track(
            segments=(*pen.segments, Segment(pen.x, pen.z)),
            lip_x=lip_x,
            landing_zone=(zone.start, zone.end),
            landing_slope=zone.slope,
            start_x=-self.run_up,
            bank=self.bank,
            width=self.width,
            static_friction=static_friction,
            sliding_friction=sliding_friction,
        )

    def _tabletop(self, pen: _Pen) -> None:
        arc_rise = min(_TABLETOP_ARC_RISE * self.scale, self.rise)
        pen.draw(min(_TABLETOP_ARC_RUN * self.scale, arc_rise / math.tan(self.angle / 2)), self.angle)
        pen.draw((self.rise - pen.z) / math.tan(self.angle))

    def _kicker(self, pen: _Pen) -> None:
        exit_angle = self.angle - self.lip_sweep
        if not 0 <= exit_angle < 1.2:
            raise ValueError("lip_sweep must leave the kicker an exit angle between 0° and 68°")
        lip_run = self.lip_radius * abs(math.sin(self.angle) - math.sin(exit_angle))
        lip_rise = lip_run * math.tan((self.angle + exit_angle) / 2)
        pen.draw(self.scale * max(_KICKER_ENTRY_RUN, _KICKER_ENTRY_RADIUS * math.sin(self.angle)), self.angle)
        pen.draw((self.rise - lip_rise - pen.z) / math.tan(self.angle))
        pen.draw(lip_run, exit_angle)

    def _flat(self, pen: _Pen) -> _Zone:
        pen.step_to(0.0)
        behind = self.landing_length if self.ramp == "none" else 0.0
        return _Zone(pen.x - behind, pen.x + self.landing_length, 0.0)

    def _design_range(self, pen: _Pen, fall: float, drop: float) -> float:
        """Where the design parabola meets a line that starts ``drop`` below the lip and falls at ``fall``."""
        angle = pen.slope if self.design_angle is None else self.design_angle
        bend = GRAVITY / (2 * (self.design_speed * math.cos(angle)) ** 2)
        opening = math.tan(angle) + math.tan(fall)
        return (opening + math.sqrt(max(0.0, opening**2 + 4 * bend * drop))) / (2 * bend)

    def valley_depth(self) -> float:
        """The height that a valley needs below the lip, if its slope is to reach past the design landing."""
        pen, fall = _Pen(0.0), abs(self.landing_slope)
        pen.slope = self.angle - (self.lip_sweep if self.ramp == "kicker" else 0.0)
        return self._valley_reach(pen) * math.tan(fall) + _TOE_RUN * self.scale * math.tan(fall / 2)

    def _valley_reach(self, pen: _Pen) -> float:
        fall, clearance = abs(self.landing_slope), _VALLEY_CLEARANCE * self.scale
        return self._design_range(pen, fall, -clearance) + _VALLEY_MARGIN * self.scale

    def _valley(self, pen: _Pen) -> _Zone:
        """A crest onto a straight slope whose line runs through the lip, then a toe arc and a level floor."""
        lip_x, lip_z, fall = pen.x, pen.z, abs(self.landing_slope)
        crest, toe, handle = _CREST_RUN * self.scale, _TOE_RUN * self.scale, _CREST_HANDLE * self.scale
        reach = self._valley_reach(pen)
        to_ground = (lip_z - toe * math.tan(fall / 2)) / math.tan(fall) if fall else math.inf
        if to_ground < crest:
            raise ValueError("rise leaves no room for the valley's slope: raise it, or make the landing shallower")

        # The crest is a cubic Bézier curve, drawn as four arcs through its middle and its end.
        end = complex(crest, -crest * math.tan(fall))
        first = handle * complex(math.cos(pen.slope), math.sin(pen.slope))
        second = end - handle * complex(math.cos(fall), -math.sin(fall))
        middle, heading = (3 * first + 3 * second + end) / 8, end + second - first
        pen.draw_to(lip_x + middle.real, lip_z + middle.imag, math.atan2(heading.imag, heading.real))
        pen.draw_to(lip_x + end.real, lip_z + end.imag, -fall)

        pen.draw(min(max(reach, self.slope_length), to_ground) - crest)
        pen.draw(toe, 0.0)
        return _Zone(lip_x, pen.x + self.landing_length, -fall)

    def _hill(self, pen: _Pen) -> _Zone:
        """From the lip to the ground over the design range L, falling at σ(ξ) = σ_max sin(π (ξ/L)^1.5)."""
        from scipy.optimize import brentq

        lip_x, length = pen.x, self._design_range(pen, 0.0, pen.z)
        shape = np.sin(np.pi * np.linspace(0, 1, _HILL_ARCS + 1) ** 1.5)
        run = length / _HILL_ARCS

        def height_left(steepest: float) -> float:
            return pen.z - run * sum(math.tan(steepest * (a + b) / 2) for a, b in pairwise(shape))

        if height_left(1.4) > 0:
            raise ValueError("design_speed is too low for a hill of this height: it would be a cliff")
        steepest = brentq(height_left, 0, 1.4)
        pen.step_to(pen.z)
        for share in shape[1:]:
            pen.draw(run, float(-steepest * share))
        pen.step_to(0.0)
        zone_end = lip_x + max(length, self.landing_length)
        return _Zone(lip_x, zone_end, -steepest * math.sin(math.pi * 0.98**1.5))

    def _gap(self, pen: _Pen) -> _Zone:
        """A void down to the ground, a face, and a ramp from its top down to the ground again."""
        top, fall = pen.z - self.gap_drop, abs(self.landing_slope)
        if top <= 0:
            raise ValueError("gap_drop puts the far edge of the gap at or below the ground")
        pen.step_to(0.0)
        pen.draw(self.gap)
        edge_x = pen.x
        pen.step_to(top, -fall)
        if fall:
            toe = min(_TOE_RUN * self.scale, top / math.tan(fall))
            pen.draw((top - toe * math.tan(fall / 2)) / math.tan(fall))
            pen.draw(toe, 0.0)
        return _Zone(edge_x, pen.x + self.landing_length, -fall)

"""A track's side profile from a table of surveyed points."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cosim.errors import InputError
from cosim.inputs.scenario.fields import MAX_NOTE
from cosim.inputs.scenario.track import MAX_HEIGHT, MAX_X
from cosim.inputs.tables import Column, Table, best_of, left_out, listed, read_tables
from pydart.terrain.survey.fit import fit_profile
from pydart.terrain.survey.points import Floats

_DISTANCE = Column(("distance", "dist", "horizontal distance", "station", "chainage", "s"), "length")
_X = Column(("x", "position", "position x", "x position", "pos x", "x coordinate", "length"), "length")
_Y = Column(("y", "position y", "y position", "pos y", "y coordinate"), "length")
_HEIGHT = Column(
    (
        *("elevation", "elev", "height", "z", "h", "altitude", "alt", "level", "höhe"),
        *("ground elevation", "ground height", "ground level", "position z", "z position", "pos z", "z coordinate"),
    ),
    "length",
)
# Not the height of an instrument, nor an error, nor a step from the last point.
_DOUBTFUL = (
    r"(?!.*(instr|antenn|target|prism|pole|\brod\b|geoid|\berr|acc\b|accur|prec|rms|std|sigma|gain|loss|diff|delta|"
    r"change|step|interval|segment|prev|slope|\b3 d\b|offset))"
)
_SOME_HEIGHT = Column(
    ("elevation",), "length", other_names=re.compile(_DOUBTFUL + r".*(\b(ele|alt|z\b)|height|höhe)").match
)
_SOME_DISTANCE = Column(
    ("distance",), "length", other_names=re.compile(_DOUBTFUL + r".*\b(dist|chainage|station)").match
)

_SIDEWAYS_SHARE = 0.1
"""Beyond this much y for each x, distances along x would be over 0.5 % short."""


class Survey(NamedTuple):
    x: Floats
    """Never falling."""
    z: Floats
    origin: str
    remarks: str = ""
    """The columns that were left out, after a semicolon."""


def read_survey(path: Path, named: Mapping[str, str] | None = None) -> Survey:
    tables = read_tables(path, (_DISTANCE, _HEIGHT, _X, _Y, _SOME_DISTANCE, _SOME_HEIGHT), named)
    table = best_of(tables)
    along = table.first((_DISTANCE, _X, _SOME_DISTANCE)) or _DISTANCE
    up = table.first((_HEIGHT, _SOME_HEIGHT, _Y)) or _HEIGHT
    # Beside a height that lacks its unit, y is the position sideways.
    if up is _Y and _HEIGHT in table and not table.is_named(_Y):
        up = _HEIGHT
    x, z = table.values(along), table.values(up)
    for column, values, most in ((along, x, MAX_X), (up, z, MAX_HEIGHT)):
        if (beyond := np.abs(values) > most).any():
            where, heading = table.where(int(beyond.argmax())), table.heading(column)
            raise InputError(f"{where}: {heading!r} is beyond the limit of ±{most / 1000:g} km; is its unit right?")
    if along is _X and up is not _Y and _Y in table:
        _check_runs_along_x(table, x)
    survey = in_order(x, z, f"{path.name} ({table.label(along)}, {table.label(up)})")
    unused = left_out(tables, {table: (along, up)})
    return survey._replace(remarks=f"; not used: {listed(unused)}") if unused else survey


def _check_runs_along_x(table: Table, x: Floats) -> None:
    y = table.values(_Y, gaps=True)
    if np.isfinite(y).any() and np.nanmax(y) - np.nanmin(y) > _SIDEWAYS_SHARE * np.ptp(x):
        raise InputError(
            f"{table.where()}: {table.heading(_Y)!r} changes so much that the track does not run along x; "
            "add a column such as 'distance [m]'"
        )


def in_order(x: Floats, z: Floats, origin: str) -> Survey:
    """Two heights at one x are a vertical edge, so their order is kept, or turned with the whole table's."""
    steps = np.diff(x)
    if (steps < 0).sum() > (steps > 0).sum():
        x, z = x[::-1], z[::-1]
    if (np.diff(x) < 0).any():
        origin += ", sorted by x"
    order = np.argsort(x, kind="stable")
    # Rounded to a nanometre, the same survey in mm and in m gives the same numbers.
    return Survey(x[order].round(9), z[order].round(9), origin)


def profile_table(survey: Survey, tolerance: float) -> dict[str, Any]:
    """The value of ``track.profile`` in a resolved scenario. Heights count from the first segment's."""
    try:
        fit = fit_profile(survey.x, survey.z, tolerance)
    except ValueError as error:
        raise InputError(f"{survey.origin} {error}") from None
    base, misses = fit.segments[0].z, fit.misses[np.isfinite(fit.misses)]
    rows = [[x, z - base, math.degrees(slope), curvature] for x, z, slope, curvature in fit.segments]
    note = f"{survey.origin}: {len(survey.x):,} points as {len(rows) - 1:,} segments"
    if misses.size:
        note += f", within {1000 * np.abs(misses).max():.1f} mm (rms {1000 * np.sqrt(np.mean(misses**2)):.1f} mm"
        note += f"; noise {1000 * fit.noise:.1f} mm)" if fit.noise > 5e-5 else ")"
    if left_out := len(survey.x) - misses.size:
        note += f"; left out {left_out:,} stray or on a vertical face"
    return {
        "note": (note + survey.remarks)[:MAX_NOTE],
        "tolerance_m": tolerance,
        "datum_m": round(base, 6),
        "segments": (np.round(rows, 10) + 0.0).tolist(),
    }

"""A motor's torque–speed curve from a table."""

from __future__ import annotations

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cosim.errors import InputError
from cosim.inputs.scenario.vehicle import MAX_CURVE_POINTS, MAX_CURVE_VALUE
from cosim.inputs.tables import Column, Table, read_table

Points = NDArray[np.float64]
"""A row a point: rpm, N·m, and perhaps N·m of regeneration."""


def _names(first: str, second: str) -> tuple[str, ...]:
    """Each of the second words alone, and before and after each of the first."""
    pairs = [f"{a} {b}" for b in second.split() for a in first.split()]
    return (*second.split(), *pairs, *(" ".join(reversed(pair.split())) for pair in pairs))


_DRIVING = "motor shaft rotor drive motoring output mechanical mech peak max maximum"
_REGEN = "regen regeneration regenerative regenerating generating generator braking recuperation"

_SPEED = Column(_names("motor shaft rotor angular rotational", "speed n omega ω rpm"), "angular speed", any_name=True)
_TORQUE = Column(_names(_DRIVING, "torque T M tq"), "torque")
_POWER = Column(_names(_DRIVING, "power P"), "power")
_REGEN_TORQUE = Column((*_REGEN.split(), *_names(_REGEN, "torque T M")[3:]), "torque")
_REGEN_POWER = Column((*_REGEN.split(), *_names(_REGEN, "power P")[2:]), "power")
_SOME_TORQUE = Column(("torque",), "torque", any_name=True)
_SOME_POWER = Column(("power",), "power", any_name=True)
_DRIVE_COLUMNS, _REGEN_COLUMNS = (_TORQUE, _POWER, _SOME_TORQUE, _SOME_POWER), (_REGEN_TORQUE, _REGEN_POWER)


class Curve(NamedTuple):
    points: Points
    """With rising speeds."""
    origin: str


def read_curve(path: Path) -> Curve:
    table = read_table(path, (_SPEED, *_DRIVE_COLUMNS, *_REGEN_COLUMNS))
    speeds = table.values(_SPEED)
    _refuse(table, _SPEED, speeds < 0, "is negative; give the curve for forward speeds only")
    columns = [table.first(_DRIVE_COLUMNS) or _TORQUE]
    if regen := table.first(_REGEN_COLUMNS):
        columns.append(regen)
    torques = [_torques(table, column, speeds, signed=column is regen) for column in columns]
    # Twelve digits undo the rounding on the way through SI, so 4000 rpm stays 4000.
    points = np.char.mod("%.12g", np.column_stack([speeds * 30 / math.pi, *torques])).astype(float) + 0.0
    for column, values in zip([_SPEED, *columns], points.T, strict=True):
        _refuse(table, column, values > MAX_CURVE_VALUE, "is beyond any motor; is its unit right?")
    headings = ", ".join(repr(table.heading(column)) for column in [_SPEED, *columns])
    return Curve(_held_to_standstill(_in_order(table, points), table), f"{path.name} ({headings})")


def _torques(table: Table, column: Column, speeds: Points, signed: bool) -> Points:
    """NaN at standstill in a column of power, which says nothing of the torque there."""
    values = table.values(column)
    if signed and values[np.abs(values).argmax()] < 0:
        values = -values
    _refuse(table, column, values < 0, "has another sign than the rest" if signed else "is negative")
    if column.quantity == "torque":
        return values
    _refuse(table, column, (speeds == 0) & (values > 0), "is not 0 at standstill, which would take infinite torque")
    with np.errstate(over="ignore"):
        return np.asarray(np.divide(values, speeds, out=np.full(len(values), np.nan), where=speeds > 0))


def _refuse(table: Table, column: Column, wrong: NDArray[np.bool_], cause: str) -> None:
    if wrong.any():
        raise InputError(f"{table.where(int(wrong.argmax()))}: {table.heading(column)!r} {cause}")


def _in_order(table: Table, points: Points) -> Points:
    """Sorted by speed, with a row that is there twice taken once."""
    order = np.argsort(points[:, 0], kind="stable")
    points = points[order]
    repeats = np.diff(points[:, 0]) == 0
    if (clashes := np.flatnonzero(repeats & (np.abs(np.diff(points, axis=0)) > 0).any(axis=1))).size:
        first, second = order[clashes[0] : clashes[0] + 2]
        raise InputError(
            f"{table.where(second)}: a second torque at {points[clashes[0], 0]:g} rpm, "
            f"unlike that in line {table.lines[first]}; keep only one"
        )
    return np.compress(np.append(True, ~repeats), points, axis=0)


def _held_to_standstill(points: Points, table: Table) -> Points:
    if len(points) < 2:
        raise InputError(f"{table.where(0)}: a curve needs at least two speeds")
    points[0] = np.where(np.isnan(points[0]), points[1], points[0])
    return points


def simplified(curve: Curve) -> tuple[list[list[float]], str]:
    """As many of the points as the plant's table holds, and a note with the greatest error that this makes."""
    points, note = curve.points, f"{curve.origin}: {len(curve.points):,} points"
    if len(points) <= MAX_CURVE_POINTS:
        return points.tolist(), note
    kept = [0, len(points) - 1]
    while True:
        errors = np.max([abs(t - np.interp(points[:, 0], points[kept, 0], t[kept])) for t in points.T[1:]], axis=0)
        worst, peak = int(errors.argmax()), points[:, 1:].max()
        if len(kept) == MAX_CURVE_POINTS or errors[worst] <= 1e-9 * peak:
            break
        kept = sorted([*kept, worst])
    error = (
        f"{errors[worst]:.3g} N·m ({100 * errors[worst] / peak:.2f} % of the peak)"
        if errors[worst] > 1e-9 * peak
        else ""
    )
    return points[kept].tolist(), f"{note}, simplified to {len(kept)} " + (
        f"within {error}" if error else "with no error"
    )

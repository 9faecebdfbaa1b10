"""A logger's table as a log."""

from __future__ import annotations

import math
from pathlib import Path

import numpy as np

from cosim.errors import InputError
from cosim.inputs.tables import Column, Table, read_table
from cosim.studies.logs.columns import AIRBORNE, CONTACTS, GYRO_Y, SIGNALS, TIME
from cosim.studies.logs.log import ACCELERATION, ACCELEROMETER, CONTACT, Array, Log, derived_from, series_of
from pydart.constants import GRAVITY

_MOST_LISTED = 8


def read_logged(path: Path) -> Log:
    table = read_table(path, (TIME, *SIGNALS.values(), GYRO_Y, AIRBORNE, *CONTACTS))
    time, notes = table.values(TIME), list[str]()
    order = slice(None, None, -1 if time[-1] < time[0] else 1)
    if (backwards := np.flatnonzero(np.diff(time) * order.step < 0)).size:
        raise InputError(f"{table.where(int(backwards[0]) + 1)}: the time turns back; keep one run in a file")

    columns = _signals(table, notes)
    touching = [table.values(column, gaps=True) for column in CONTACTS if _is_usable(table, column, notes)]
    if touching or _is_usable(table, AIRBORNE, notes):
        columns[CONTACT] = np.fmax.reduce(touching or [1 - table.values(AIRBORNE, gaps=True)])
    if others := table.other_headings():
        more = f" and {len(others) - _MOST_LISTED} more" if len(others) > _MOST_LISTED else ""
        notes.append(f"not used: {', '.join(map(repr, others[:_MOST_LISTED]))}{more}")

    time, columns = time[order], {name: values[order] for name, values in columns.items()}
    recorded = series_of(time, columns)
    if not recorded.keys() - {CONTACT}:
        why = "".join(f"; {note}" for note in notes)
        raise InputError(f"{table.where()}: there is no signal such as 'pitch [deg]' with two values or more{why}")
    return Log(str(path), recorded, series_of(time, derived_from(columns)), notes=notes)


def _signals(table: Table, notes: list[str]) -> dict[str, Array]:
    columns = {}
    for name, column in SIGNALS.items():
        if _is_usable(table, column, notes):
            # Only a trace's own heading means world axes without gravity; any other is an accelerometer's.
            name = table.heading(column) if table.heading(column) in ACCELERATION else name
            columns[name] = table.values(column, gaps=True) * (180 / math.pi if name.endswith(("_deg", "_dps")) else 1)
    if "pitch_rate_dps" not in columns and _is_usable(table, GYRO_Y, notes):
        columns["pitch_rate_dps"] = -np.degrees(table.values(GYRO_Y, gaps=True))
        notes.append(f"{table.heading(GYRO_Y)!r} is taken about an axis to the left, so as minus the pitch rate")
    if felt := [name for name in ACCELEROMETER if name in columns]:
        headings = ", ".join(repr(table.heading(SIGNALS[name])) for name in felt)
        upward = columns.get(ACCELEROMETER[2], np.array([]))
        if np.isfinite(upward).any() and abs(np.nanmean(upward)) < 0.4 * GRAVITY:
            notes.append(
                f"not used: {headings}, whose z shows no gravity; "
                f"if they are in world axes, name them {', '.join(ACCELERATION)}"
            )
            return {name: values for name, values in columns.items() if name not in felt}
        notes.append(f"{headings} taken as an accelerometer in body axes, which reads 0 in free fall")
    return columns


def _is_usable(table: Table, column: Column, notes: list[str]) -> bool:
    """A logger has many channels, so one with a doubtful heading is left out with a note, not refused."""
    if column not in table:
        return False
    try:
        table.heading(column)
    except InputError as error:
        notes.append(f"not used: {str(error).removeprefix(table.where() + ': ')}")
        return False
    return True

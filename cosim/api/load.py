"""``cosim.load``: stored results, opened without a simulation."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from cosim.api.result import Result
from cosim.errors import InputError
from cosim.runs.record import SUMMARY, read_record
from cosim.runs.rig import FilePath

if TYPE_CHECKING:
    import pandas as pd


def load(folder: FilePath) -> Result | pd.DataFrame:
    """Open the folder of a run as a ``Result``, or that of a sweep as its table, with the figures as they were stored.

    Of an unfinished sweep, the table has the runs that were made. Nothing is simulated or written, and no FMU or
    law is needed. Raises InputError for a folder that is damaged, or is neither.
    """
    from cosim.studies.storage.folder import read_rows
    from cosim.studies.storage.manifest import MANIFEST

    path = Path(folder).expanduser()
    if not path.is_dir():
        raise InputError(
            f"{path}: " + ("is a file; give the folder that holds it" if path.exists() else "no such folder")
        )
    if (path / MANIFEST).exists():
        return read_rows(path)
    if (path / SUMMARY).exists():
        return Result(read_record(path))
    inner = next((file.parent for name in (SUMMARY, MANIFEST) for file in sorted(path.glob(f"*/{name}"))), None)
    hint = f"; did you mean {inner}?" if inner else ""
    raise InputError(f"{path}: has neither the {SUMMARY} of a finished run nor the {MANIFEST} of a sweep{hint}")

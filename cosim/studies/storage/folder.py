"""A sweep's folder holds one study's results, and serves one sweep at a time."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from filelock import FileLock, Timeout

from cosim.errors import InputError
from cosim.runs.folder import check_free, write_all
from cosim.studies.storage.journal import read_journal
from cosim.studies.storage.manifest import ENGINE_KEYS, MANIFEST, read_manifest, stored_schedule, write_manifest
from cosim.studies.storage.table import make_table, result_columns, write_csv
from cosim.studies.workers.kit import differences

if TYPE_CHECKING:
    import pandas as pd

JOURNAL, PARQUET, CSV, REPORT = "unfinished.jsonl", "results.parquet", "results.csv", "report.html"

_RESULTS = (JOURNAL, PARQUET, CSV, REPORT)
_LOCK = ".lock"


@contextmanager
def claim(folder: Path, manifest: dict[str, Any], overwrite: bool, more: tuple[str, ...] = ()) -> Iterator[None]:
    """Lock the folder, and make sure that any results in it are this study's. ``more`` names further result files."""
    check_free(folder, ())
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with FileLock(folder / _LOCK, timeout=0):
            try:
                _admit(folder, manifest, overwrite, _RESULTS + more)
                yield
            finally:
                with suppress(OSError):
                    (folder / _LOCK).unlink()
    except Timeout:
        raise InputError(f"{folder}: another sweep is writing here; wait for it, or choose another place") from None
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{folder}: cannot be written: {cause}; mend that, and the same command resumes") from None


def read_table(folder: Path) -> pd.DataFrame | None:
    """The table, if the sweep has finished."""
    if not (folder / PARQUET).exists():
        return None
    import pandas as pd

    try:
        return pd.read_parquet(folder / PARQUET)
    except (OSError, ValueError):
        raise InputError(f"{folder / PARQUET}: is damaged; delete it, and the sweep runs again") from None


def read_rows(folder: Path) -> pd.DataFrame:
    """The table of a finished sweep, or the rows so far of an unfinished one, with the columns of its own release."""
    manifest = read_manifest(folder)
    if (table := read_table(folder)) is not None:
        return table
    if (folder / CSV).exists() and not (folder / JOURNAL).exists():
        raise InputError(f"{folder / PARQUET}: is missing; {CSV} beside it has the same rows")
    schedule = stored_schedule(folder, manifest)
    scored = (done.result for done in read_journal(folder / JOURNAL) if isinstance(done.result, dict))
    columns = list(result_columns(next(scored, {}), schedule.inputs(0)))
    score_columns = columns[: columns.index("scenario")] if "scenario" in columns else columns
    return make_table(schedule, score_columns, manifest["identity"], read_journal(folder / JOURNAL))


def write_table(folder: Path, table: pd.DataFrame) -> None:
    """The journal goes only once the table is safely on the disk."""

    def write_parquet(path: Path) -> None:
        table.to_parquet(path, index=False)
        with path.open("ab") as file:
            os.fsync(file.fileno())

    writers = {CSV: lambda path: write_csv(table, path), PARQUET: write_parquet}
    write_all(folder, {name: write for name, write in writers.items() if not (folder / name).exists()})
    (folder / JOURNAL).unlink(missing_ok=True)


def _admit(folder: Path, manifest: dict[str, Any], overwrite: bool, results: tuple[str, ...]) -> None:
    if overwrite:
        for name in results:
            (folder / name).unlink(missing_ok=True)
    elif not (folder / MANIFEST).exists():
        check_free(folder, results)
    elif changed := differences(read_manifest(folder)["identity"], manifest["identity"]):
        raise InputError(
            f"{folder}: holds other results; this has changed: {changed}. A sweep resumes only as it began, "
            f"but its rows still open with cosim.load({str(folder)!r}). Choose another place, or pass --overwrite"
        )
    for name in (MANIFEST, *results):
        for draft in folder.glob(f".[0-9]*.{name}"):  # of a sweep that was killed while it wrote
            draft.unlink()
    # The engine is no part of the identity. Finished results go on naming the one that made them.
    stored = read_manifest(folder) if (folder / PARQUET).exists() else {}
    write_manifest(folder, manifest | {key: stored[key] for key in ENGINE_KEYS if key in stored})

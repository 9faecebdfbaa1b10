"""Each finished run as a line of JSON, written the moment it arrives."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from cosim.studies.workers.worker import Done


def read_journal(path: Path) -> Iterator[Done]:
    """A line that a kill or a full disk cut short is passed over, so its run is made again."""
    if not path.exists():
        return
    with path.open("rb") as file:
        for line in file:
            try:
                done = Done(*json.loads(line))
            except (ValueError, TypeError):
                continue
            yield done


@contextmanager
def appending(path: Path) -> Iterator[Callable[[Done], None]]:
    with path.open("ab") as file:

        def append(done: Done) -> None:
            # The newline comes first, to end a line that was cut short.
            file.write(b"\n" + json.dumps(done, separators=(",", ":")).encode())
            file.flush()

        yield append

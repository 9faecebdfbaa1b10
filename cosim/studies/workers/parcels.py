"""What passes to and from a worker goes through files.

A pipe takes a large message in pieces. If the process at its other end is killed in between, this one waits for ever.
"""

from __future__ import annotations

import pickle
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any


def pack(folder: Path, value: object) -> Path:
    with tempfile.NamedTemporaryFile(dir=folder, delete=False) as file:
        pickle.dump(value, file)
    return Path(file.name)


def unpack(parcel: Path) -> Any:
    value = pickle.loads(parcel.read_bytes())
    parcel.unlink()
    return value


def call(function: Callable[..., object], arguments: Path) -> Path:
    return pack(arguments.parent, function(*unpack(arguments)))

"""The files of a user's law, so that workers can import it and a change to it shows."""

from __future__ import annotations

import importlib
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from modulefinder import ModuleFinder
from pathlib import Path
from typing import NamedTuple

from cosim.errors import InputError
from cosim.studies.design.schedule import Schedule


class LawFiles(NamedTuple):
    module: str
    folder: Path | None
    """Where it is imported from; None if it is installed."""
    files: tuple[Path, ...]
    """Its module, and those that it imports from the same folder."""


def find_laws(schedule: Schedule, known: Mapping[str, str] | None = None) -> tuple[LawFiles, ...]:
    """Looks in a module's ``known`` folder, beside the scenario, here, beside the study, and beside the script."""
    importlib.invalidate_caches()
    laws: dict[str, LawFiles] = {}
    for base in schedule.bases:
        module, colon, _ = base.controller.law.partition(":")
        if module == "__main__":
            raise InputError(f"{schedule.study.source}: workers cannot import {base.controller.law}; put it in a file")
        if colon and module not in laws:
            folders = ((known or {}).get(module), base.folder, ".", schedule.study.folder, sys.path[0])
            laws[module] = _find(module, [Path(folder).resolve() for folder in folders if folder])
    return tuple(laws.values())


@contextmanager
def importable(laws: Sequence[LawFiles]) -> Iterator[None]:
    folders = [str(law.folder) for law in laws if law.folder]
    sys.path[:0] = folders
    try:
        yield
    finally:
        for folder in folders:
            sys.path.remove(folder)


def _find(module: str, folders: list[Path]) -> LawFiles:
    for folder in folders:
        if not (spec := PathFinder.find_spec(module.partition(".")[0], [str(folder)])):
            continue
        files = {path for package in spec.submodule_search_locations or () for path in Path(package).rglob("*.py")}
        finder = ModuleFinder([str(folder)], excludes=["cosim", "fmus", "pydart"])
        # A law that cannot be imported is reported when its runs are checked. The finder knows no namespace package.
        with suppress(ImportError, SyntaxError, AttributeError):
            finder.import_hook(module)
        files |= {Path(file) for found in finder.modules.values() if (file := vars(found)["__file__"])}
        if files:
            return LawFiles(module, folder, tuple(sorted(files)))
    with suppress(Exception):
        if (spec := find_spec(module)) and spec.has_location and spec.origin:
            return LawFiles(module, None, (Path(spec.origin),))
    return LawFiles(module, None, ())

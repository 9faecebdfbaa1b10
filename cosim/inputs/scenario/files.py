"""Finding and reading TOML files, built in or the user's."""

from __future__ import annotations

import os
import re
import tomllib
from difflib import get_close_matches
from functools import cache
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.inputs.tables.text import decode, read_bytes

Tree = dict[str, Any]

FORMAT = 1
"""Of scenario, vehicle and map files."""
MAX_MEGABYTES = 10
MAX_KEYS = 10_000
"""Outside a study's cases. No kind of file knows a tenth as many."""
MAX_DEPTH = 20
"""Of tables and lists within each other, and of files that name each other."""

_PACKAGE = Path(__file__).resolve().parents[2]
# A wheel carries the data inside the package; a checkout has it beside.
DATA = _PACKAGE / "scenarios" if (_PACKAGE / "scenarios").is_dir() else _PACKAGE.parent / "scenarios"


@cache
def built_in(kind: str) -> dict[str, Path]:
    """The files in one folder of the data, by name."""
    return {path.stem: path for path in sorted((DATA / kind).glob("*.toml"), key=lambda path: path.stem)}


def find(name: str | Path, kind: str, what: str, folder: Path | None = None) -> Path:
    """The built-in of that name, else the file at that path, which is relative to ``folder``."""
    if isinstance(name, str) and name in built_in(kind):
        return built_in(kind)[name]
    path = located(name, folder)
    try:
        if path.exists():
            return path
    except (OSError, ValueError) as error:
        raise InputError(f"{name!r} is no usable path: {error}") from None
    if path.suffix or len(Path(name).parts) > 1:
        raise InputError(f"{path}: no such file")
    hint = did_you_mean(str(name), list(built_in(kind))) or "; `dart-cosim list` shows the names"
    raise InputError(f"{name}: no such file or built-in {what}{hint}")


def located(name: str | Path, folder: Path | None) -> Path:
    """A path that a user wrote, perhaps on Windows or from their home folder, relative to ``folder``."""
    if isinstance(name, str) and not os.path.lexists((folder or Path()) / name):
        name = name.replace("\\", "/")
        name = Path.home() / name[2:] if name.startswith("~/") else name
    return (folder or Path()) / name


def read_text(path: Path) -> str:
    data = read_bytes(path, MAX_MEGABYTES)
    text = decode(data, path)
    # In Windows-1252 few letters have accents. A run of them outside a comment is another script's code page.
    run = re.search(r"^[^#\n]*?([\xa1-\xff]{3})", text, re.MULTILINE)
    if run and run[1].encode("cp1252") in data:
        line = text.count("\n", 0, run.start()) + 1
        raise InputError(f"{path}, line {line}: is in a code page that the file does not name; save it as UTF-8")
    return text


def read_toml(path: Path) -> Tree:
    """The file's tables. Do not change them: those of built-in files are shared."""
    return _read_built_in(path) if path.is_relative_to(DATA) else _read(path)


def check_format(tree: Tree, source: str, newest: int = FORMAT) -> None:
    version = tree.get("format", newest)
    if type(version) is int and version > newest:
        raise InputError(f"{source}: format {version} is newer than this dart-cosim reads ({newest}); upgrade it")


def did_you_mean(word: str, known: list[str]) -> str:
    close = get_close_matches(word, known, n=1) or [name for name in known if name.startswith(f"{word}_")]
    return f"; did you mean {close[0]}?" if close else ""


def _check_key_count(text: str, path: Path) -> None:
    """Before parsing, which takes a second for each megabyte."""
    if text.count("=") + text.count("[") > MAX_KEYS:
        tables = re.split(r"\n[ \t]*\[+[ \t]*(?=[A-Za-z_\"'])", "\n" + re.sub("#.*", "", text))
        count = sum(1 + table.count("=") for table in tables if not table.startswith("cases"))
        if count > MAX_KEYS:
            raise InputError(
                f"{path}: has about {count:,} keys, so most of them are unknown; the limit is {MAX_KEYS:,}"
            )


def _read(path: Path) -> Tree:
    text = read_text(path)
    _check_key_count(text, path)
    too_deep = InputError(f"{path}: is nested deeper than the limit of {MAX_DEPTH}")
    # The parser's time grows with the square of a dotted key's length.
    if re.search(rf"""^[ \t\[]*(?:[\w"' -]+\.){{{MAX_DEPTH},}}+[\w"' -]+[=\]]""", text, re.MULTILINE):
        raise too_deep
    try:
        tree = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        hint = "; write a path with / in place of \\" if re.search("Unescaped|hex value", str(error)) else ""
        raise InputError(f"{path}: is not valid TOML: {error}{hint}") from None
    level: list[Any] = [tree]
    for _ in range(MAX_DEPTH + 1):
        inner = (value for outer in level for value in (outer.values() if isinstance(outer, dict) else outer))
        level = [value for value in inner if isinstance(value, dict | list)]
    if level:
        raise too_deep
    return tree


_read_built_in = cache(_read)

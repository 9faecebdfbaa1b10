"""The TOML file that gives a foreign FMU's names, signs and units."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from cosim.errors import InputError
from cosim.inputs.scenario.files import check_format, did_you_mean, read_toml
from cosim.slaves.fmi.ports import Link

FORMAT = 1
_MOST_PROBLEMS = 20


@dataclass(frozen=True)
class NameMap:
    """By our names. None is ``false`` in the file: not connected."""

    outputs: dict[str, Link | None] = field(default_factory=dict)
    inputs: dict[str, Link | None] = field(default_factory=dict)
    parameters: dict[str, Link | None] = field(default_factory=dict)
    """An array may stand under its bare name, since its length depends on the scenario."""
    constants: dict[str, float] = field(default_factory=dict)
    """Outputs that the FMU lacks and the file gives a value."""


def read_name_map(
    path: Path, outputs: Collection[str], inputs: Collection[str], parameters: Collection[str]
) -> NameMap:
    tree, result = read_toml(path), NameMap()
    check_format(tree, str(path), FORMAT)
    tables = {"outputs": outputs, "inputs": inputs, "parameters": parameters}
    unknown = [key for key in tree if key not in (*tables, "format")]
    problems = [f"{key} is unknown{_hint(key, tables)}" for key in unknown[:_MOST_PROBLEMS]]
    if tree.get("format", FORMAT) != FORMAT:
        problems.append(f"format must be {FORMAT}")
    for table, known in tables.items():
        entries = tree.get(table, {})
        if not isinstance(entries, dict):
            problems.append(f"{table} must be a table")
            continue
        # An entry for one element wins over that for its array.
        for key in sorted(entries, key=lambda key: "[" in key):
            if len(problems) >= _MOST_PROBLEMS:
                break
            try:
                for name, entry in _spread(key, entries[key], known, any_length=table == "parameters"):
                    if table == "outputs" and _is_number(entry):
                        result.constants[name] = float(entry)
                    else:
                        result.constants.pop(name, None)
                        getattr(result, table)[name] = entry
                        if not isinstance(entry, Link | None):
                            raise ValueError("must name a variable; only an output can be a constant")
            except ValueError as error:
                problems.append(f"{table}.{key} {error}")
    if problems:
        raise InputError(f"{path}: {'; '.join(problems)}" + "; and maybe more" * (len(problems) >= _MOST_PROBLEMS))
    return result


def _spread(key: str, entry: Any, known: Collection[str], any_length: bool) -> Iterator[tuple[str, Any]]:
    """The entry for each of our names that the key covers."""
    elements = [name for name in known if name.startswith(f"{key}[")]
    if key not in known and not elements:
        raise ValueError(f"is none of our names{_hint(key, {name.partition('[')[0] for name in known})}")
    if isinstance(entry, dict) and isinstance(entry.get("name"), list):
        entry = [entry | {"name": name} for name in entry["name"]]
    if isinstance(entry, list):
        if not elements or (len(entry) != len(elements) and not any_length):
            raise ValueError(f"must list {len(elements)} entries" if elements else "is no array, so it takes no list")
        yield from ((f"{key}[{i}]", _parsed(part)) for i, part in enumerate(entry, start=1))
    elif any_length or not elements:
        yield key, _parsed(entry)
    else:
        whole = _parsed(entry)
        for i, name in enumerate(elements, start=1):
            yield name, whole._replace(name=f"{whole.name}[{i}]") if isinstance(whole, Link) else whole


def _parsed(entry: Any) -> Link | float | None:
    if entry is False or _is_number(entry):
        return None if entry is False else float(entry)
    if isinstance(entry, str):
        return Link(entry)
    if not isinstance(entry, dict) or not isinstance(entry.get("name"), str):
        raise ValueError("must be a variable's name, or a table with that name")
    if unknown := [key for key in entry if key not in Link._fields]:
        raise ValueError(f"has the unknown key {unknown[0]}; it takes {', '.join(Link._fields)}")
    link = Link(**entry)
    if link.sign not in (1, -1):
        raise ValueError("must have a sign of 1 or -1")
    if not _is_number(link.offset):
        raise ValueError("must have a number as its offset")
    if not (link.unit is None or isinstance(link.unit, str) or (_is_number(link.unit) and link.unit > 0)):
        raise ValueError("must have as its unit a name, or a positive size in SI")
    return link


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and -math.inf < value < 1e308


def _hint(word: str, known: Collection[str]) -> str:
    close = did_you_mean(word, sorted(known))
    return f" ({close.removeprefix('; ')})" if close else ""

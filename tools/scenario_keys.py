"""Writes docs/scenario-keys.md and docs/scenario.schema.json from the scenario's schema."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

from cosim.inputs.scenario.files import Tree
from cosim.inputs.scenario.json_schema import json_schema, json_schema_text

DOCS = Path(__file__).resolve().parents[1] / "docs"

_INTRODUCTION = """\
# Scenario keys

<!-- Written by `python -m tools.scenario_keys`. Change the descriptions in cosim/inputs/scenario, not here. -->

Every key is optional. Set one in a scenario file, with `--set track.angle_deg=25`, or in a study. Units are in the
names: `dps` is °/s, `npm` is N/m and `nspm` is N·s/m. The defaults under `[vehicle]` are those of the `dart` preset,
and the gains are the standard set.
[Your own files](files.md) covers curves, profiles and the schema for editors.
"""
_WORDS = {"string": "text", "boolean": "`true`, `false`", "object": "a table", "array": "a list"}


def pages() -> dict[str, str]:
    page = "\n".join([_INTRODUCTION, *_sections(json_schema(), "")])
    return {"scenario-keys.md": page, "scenario.schema.json": json_schema_text()}


def _sections(table: Tree, name: str) -> Iterator[str]:
    yield f"## `[{name}]`\n" if name else "## Top level\n"
    if "description" in table:
        yield table["description"].replace("``", "`") + "\n"
    yield "| Key | Default | Values | Meaning |\n|---|---|---|---|"
    inner = {key: entry for key, entry in table["properties"].items() if "properties" in entry}
    for key, entry in table["properties"].items():
        if key not in inner:
            meaning = entry["description"].replace("|", "\\|")
            yield f"| `{key}` | {_default(entry.get('default', ''))} | {_values(entry)} | {meaning} |"
    yield ""
    for key, entry in inner.items():
        yield from _sections(entry, f"{name}.{key}".lstrip("."))


def _default(value: object) -> str:
    if isinstance(value, list | dict) or value == "":
        return "the preset's" if value else ""
    if isinstance(value, bool):
        return f"`{str(value).lower()}`"
    return _number(value) if isinstance(value, int | float) else f"`{value}`"


def _values(entry: Tree) -> str:
    if "anyOf" in entry:
        return " or ".join(map(_values, entry["anyOf"]))
    if "enum" in entry:
        return ", ".join(f"`{word}`" for word in entry["enum"])
    if "minimum" in entry:
        return " to ".join(dict.fromkeys(_number(entry[bound]) for bound in ("minimum", "maximum")))
    return _WORDS[entry["type"]]


def _number(value: float) -> str:
    return f"{value:.7g}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")


if __name__ == "__main__":
    for file, text in pages().items():
        (DOCS / file).write_text(text, encoding="utf-8")
        print(f"Wrote docs/{file}")

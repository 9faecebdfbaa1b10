"""XML and C from templates."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

import jinja2

from cosim.slaves.fmi.units import base_unit
from fmus.templating import c_number

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
    autoescape=lambda name: not str(name).endswith((".c.jinja", ".h.jinja")),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters.update(c_number=c_number, c_comment=lambda text: re.sub("[^A-Za-z0-9_.:, -]", "_", text))


def c_text(file_name: str, **context: object) -> str:
    return _TEMPLATES.get_template(f"{file_name}.jinja").render(context)


def xml(file_name: str, **context: object) -> bytes:
    return _NOT_XML.sub(" ", _TEMPLATES.get_template(f"{file_name}.jinja").render(context)).encode()


def unit_definitions(units: Iterable[str | None]) -> dict[str, dict[str, float]]:
    return {unit: base_unit(unit) or {} for unit in sorted(set(filter(None, units)))}

"""Rendering of the Lua and jbeam templates. Only numbers and names of ours go in, never a user's text."""

from __future__ import annotations

from functools import cache

import jinja2


@cache
def _environment() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.PackageLoader("cosim.slaves.plants.beamng"),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )


def render(file_name: str, **context: object) -> str:
    return _environment().get_template(f"{file_name}.jinja").render(context)

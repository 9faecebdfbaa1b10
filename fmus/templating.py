"""Rendering of any package's templates. A user's own text stays text in C, XML and HTML."""

from __future__ import annotations

import re
from functools import cache

import jinja2

_MARKUP = (".xml", ".html", ".ssd", ".ssv")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def render(file_name: str, package: str | None = None, /, **context: object) -> str:
    """From the ``templates`` folder of a package; by default, of this one."""
    text = _environment(package or "fmus").get_template(f"{file_name}.jinja").render(context)
    return _NOT_XML.sub(" ", text) if file_name.endswith(_MARKUP) else text


@cache
def _environment(package: str) -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(package),
        autoescape=lambda name: str(name).removesuffix(".jinja").endswith(_MARKUP),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(c_string=_c_string, c_number=_c_number, c_name=c_name, c_comment=_c_comment)
    return environment


def _c_comment(text: str) -> str:
    return re.sub("[^A-Za-z0-9_.:, -]", "_", text)


def c_name(text: str) -> str:
    """What of ``text`` can be part of a name in C."""
    return re.sub("[^A-Za-z0-9]", "", text)


def _c_string(text: str) -> str:
    """A literal of the UTF-8 bytes. A question mark could start a trigraph."""
    characters = (chr(b) if 32 <= b < 127 and b not in b'"\\?' else f"\\{b:03o}" for b in text.encode())
    return f'"{"".join(characters)}"'


def _c_number(value: float) -> str:
    return repr(float(value)).replace("inf", "INFINITY").replace("nan", "NAN")

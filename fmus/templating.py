"""Rendering of the templates. A model's own text stays text in C, XML and HTML."""

from __future__ import annotations

import re

import jinja2

from fmus.library import PACKAGE

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def render(file_name: str, **context: object) -> str:
    is_xml = file_name.endswith((".xml", ".html"))
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(PACKAGE / "templates"),
        autoescape=is_xml,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(c_string=_c_string, c_number=c_number, c_name=c_name)
    text = environment.get_template(f"{file_name}.jinja").render(context)
    return _NOT_XML.sub(" ", text) if is_xml else text


def c_name(text: str) -> str:
    """What of ``text`` can be part of a name in C."""
    return re.sub("[^A-Za-z0-9]", "", text)


def _c_string(text: str) -> str:
    """A literal of the UTF-8 bytes. A question mark could start a trigraph."""
    characters = (chr(b) if 32 <= b < 127 and b not in b'"\\?' else f"\\{b:03o}" for b in text.encode())
    return f'"{"".join(characters)}"'


def c_number(value: float) -> str:
    return repr(float(value)).replace("inf", "INFINITY").replace("nan", "NAN")

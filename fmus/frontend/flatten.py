"""Rumoca's flat form of a model, and the way back from its nodes to file and line."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import rumoca

from fmus.errors import OTHER_ROUTE, ExportError
from fmus.frontend.plain import PlainModel, as_written, rewrite
from fmus.library import SEARCH_PATH

Node = dict[str, Any]


class Unsupported(Exception):
    """A construct that this bridge cannot lower, with the node where it stands."""

    def __init__(self, what: str, node: Any, advice: str = OTHER_ROUTE) -> None:
        super().__init__(f"{what} is not supported; {advice}")
        self.node = node


class NotConstant(Unsupported):
    """These values must be known at export. If parameters are all that they read, freezing those helps."""

    def __init__(self, what: str, node: Any, values: list[Any]) -> None:
        super().__init__(what, node)
        self.values = values


class Invalid(Exception):
    """A fault in the model, with the node where it stands."""

    def __init__(self, message: str, node: Any) -> None:
        super().__init__(message)
        self.node = node


@dataclass(frozen=True)
class FlatModel:
    name: str
    tree: Node
    plain: PlainModel

    def locate(self, node: Any) -> str:
        """``file:line`` of a node, or the model's name where Rumoca gives no position."""
        span = _first_span(node)
        return self.plain.text.place_of_byte(span["start"]) if span else self.name


def variant(node: Any) -> tuple[str, Any]:
    """The kind and content of one of Rumoca's tagged nodes."""
    return (node, None) if isinstance(node, str) else next(iter(node.items()))


def flatten(model: str, sources: Sequence[Path], libraries: Mapping[str, Path]) -> FlatModel:
    plain = rewrite(model, sources, libraries)
    try:
        with own_sources_only():
            tree = rumoca.Session(roots=[]).loads(str(plain.text), model=plain.name).to_dict("flat")
    except rumoca.RumocaError as error:
        raise ExportError(as_written(_describe(error, model, plain))) from error
    except BaseException as error:
        # A Rust panic arrives as a BaseException whose class cannot be imported.
        if type(error).__name__ != "PanicException":
            raise
        raise ExportError(f"{model}: Rumoca failed on this model: {error}") from error
    return FlatModel(model, tree, plain)


@contextmanager
def own_sources_only() -> Iterator[None]:
    """Rumoca would read all of any library on the search path whose name stands in the text, even in a string."""
    path = os.environ.pop(SEARCH_PATH, None)
    try:
        yield
    finally:
        if path is not None:
            os.environ[SEARCH_PATH] = path


def _describe(error: rumoca.RumocaError, model: str, plain: PlainModel) -> str:
    """Finds the line, which Rumoca gives in one of two ways or not at all."""
    text = plain.text
    message = " ".join(str(error).partition("Related failures")[0].split())
    message = re.sub(r"^\w+ failed: \S+ failed in \w+: |(?<=\d\]); .*|; unknowns\[.*", "", message)
    if function := re.match(r"unsupported Flat semantic owner `function [^:]*: `?(\w+)", message):
        place = text.place_of_class(function[1]) or text.place_of_class(plain.name)
        return f"{place}: Rumoca does not take a loop, break or return of this form in a function; {OTHER_ROUTE}"
    # One record can have two classes in the plain text.
    if re.search(r"expected `(\w+)`, found `\1`", as_written(message)):
        message = re.sub(
            r"[^[]*", "declare this record as a parameter, and pass that to the function ", message, count=1
        )
    if placed := re.fullmatch(r"(.*) \[.+:(\d+):\d+\]", message):
        return f"{text.place_of_line(int(placed[2]))}: {placed[1]}"
    for diagnostic in rumoca.validate_source(str(text)):
        if drawn := re.search(r"[×x] (.+?)\s+\S+\[[^\n]*:(\d+):\d+\]", diagnostic.message, re.S):
            return f"{text.place_of_line(int(drawn[2]))}: syntax error: {' '.join(drawn[1].split())}"
    # A name that Rumoca quotes, and that stands on only one line, is at fault there.
    if quoted := re.search(r"['`]([\w.]+)['`]", message):
        name = re.compile(rf"\b{re.escape(quoted[1])}\b")
        places = {text.place_of_line(n) for n, line in enumerate(text.lines, start=1) if name.search(line)}
        if len(places) == 1:
            return f"{places.pop()}: {message}"
    return f"{text.place_of_class(plain.name) or model}: {message}"


def _first_span(node: Any) -> Node | None:
    if isinstance(node, dict):
        span: Node | None = node.get("source_span") or node.get("span")
        if span and span["end"]:
            return span
        node = list(node.values())
    if isinstance(node, list):
        return next(filter(None, map(_first_span, node)), None)
    return None

"""The declarations of a Modelica file. Expressions, equations and statements stay runs of tokens."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from fmus.frontend.plain.tokens import Token, Tokens


@dataclass
class Modifier:
    """``name(parts) = value``. A dotted name is read as nested parts."""

    name: Token
    parts: list[Modifier] = field(default_factory=list)
    value: Tokens | None = None
    each: bool = False
    final: bool = False
    redeclared: Declaration | None = None


@dataclass(eq=False)
class Declaration:
    name: Token
    prefixes: set[str]
    modifier: Modifier
    type: Tokens = field(default_factory=list)
    """The class of a component, or the base of a short class definition."""
    sizes: list[Tokens] = field(default_factory=list)
    constraint: Modifier | None = None
    description: Tokens = field(default_factory=list)


@dataclass(eq=False)
class Component(Declaration):
    condition: Tokens | None = None


@dataclass
class Extends:
    base: Tokens
    """Empty in ``model extends M``, whose base is the class that it replaces."""
    modifier: Modifier
    protected: bool = False


@dataclass(eq=False)
class Class(Declaration):
    kind: str = "class"
    literals: Tokens | None = None
    """Those of an enumeration, with their parentheses."""
    imports: dict[str, Tokens] = field(default_factory=dict)
    wildcards: list[Tokens] = field(default_factory=list)
    bases: list[Extends] = field(default_factory=list)
    members: list[Declaration] = field(default_factory=list)
    sections: list[Tokens] = field(default_factory=list)
    """Equations, algorithms and the external clause, each with its heading."""
    folder: Path | None = None
    """Where the files of further members are."""

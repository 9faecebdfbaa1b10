"""What all tables of a scenario share: strict types, ``"auto"``, and units in the names of keys."""

from __future__ import annotations

import math
from functools import cache
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, PlainSerializer
from pydantic.fields import FieldInfo

AUTO = "auto"
MAX_NOTE = 2000
"""In characters, of what is kept about an imported file."""

Auto = Annotated[
    float | None,
    BeforeValidator(lambda value: None if value == AUTO else value),
    PlainSerializer(lambda value: AUTO if value is None else value),
]
"""A number, or ``"auto"``, which is None inside."""

_TO_SI = {
    "deg": math.pi / 180,
    "dps": math.pi / 180,
    "dps2": math.pi / 180,
    "rpm": math.pi / 30,
    "ms": 1e-3,
    "kw": 1e3,
    **dict.fromkeys(("kg", "kgm2", "kgpm3", "m", "m2", "mps", "mps2", "nm", "npm", "nspm", "radps", "s"), 1.0),
}


@cache
def split_unit(key: str) -> tuple[str, float | None]:
    """A key's name without its unit, and the unit in SI if it has one: ``angle_deg`` gives ``angle``, π/180."""
    name, _, unit = key.rpartition("_")
    return (name, _TO_SI[unit]) if name and unit in _TO_SI else (key, None)


def number(description: str, least: float, most: float, default: Any = ...) -> Any:
    """A bounded number. Without a default, a preset supplies it."""
    return Field(default, ge=least, le=most, description=description)


def bounds_of(field: FieldInfo) -> tuple[Any, Any]:
    """The least and the most that ``number`` was given; None for a field without that bound."""
    least, most = (
        next((getattr(rule, side) for rule in field.metadata if hasattr(rule, side)), None) for side in ("ge", "le")
    )
    return least, most


def choice(description: str, default: Any = ...) -> Any:
    return Field(default, description=description)


class Table(BaseModel):
    model_config = ConfigDict(strict=True, extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    def si(self) -> dict[str, Any]:
        """The values in SI and radians, under names without units."""
        (names, factors), own = _in_si(type(self)), vars(self)
        values = {name: own[key] for key, name in names}
        for name, factor in factors:
            if values[name] is not None:
                values[name] *= factor
        return values


@cache
def _in_si(table: type[Table]) -> tuple[list[tuple[str, str]], list[tuple[str, float]]]:
    """Each key with its name, and the factors of the names that are not SI already."""
    names = [(key, split_unit(key)[0]) for key in table.model_fields]
    return names, [(name, factor) for key, name in names if (factor := split_unit(key)[1]) and factor != 1]

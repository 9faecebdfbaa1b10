"""pydantic's findings as one line that names each key and its cause."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from pydantic import BaseModel, ValidationError

from cosim.inputs.scenario.files import did_you_mean

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

_MOST_SHOWN = 5
_LONGEST_KEY = 200

_CAUSES = {
    "finite_number": "must be a finite number",
    "float_type": "must be a number",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "list_type": "must be a list",
    "dict_type": "must be a table",
    "model_type": "must be a table",
    "greater_than_equal": "must be at least {ge:g}",
    "less_than_equal": "must be at most {le:g}",
    "literal_error": "must be {expected}",
    "too_short": "must have at least {min_length} entries",
    "too_long": "must have at most {max_length} entries",
    "string_too_long": "must have at most {max_length} characters",
    "string_unicode": "must be valid Unicode text",
    "value_error": "{error}",
}


def describe(error: ValidationError, model: type[BaseModel]) -> str:
    # Looking for the right spelling takes long, so only those that are shown are put into words.
    shown = [_problem(details, model) for details in error.errors(include_url=False)[:_MOST_SHOWN]]
    rest = error.error_count() - len(shown)
    return "; ".join(shown) + (f"; and {rest:,} more" if rest else "")


def dotted_keys(model: type[BaseModel], prefix: str = "") -> Iterator[str]:
    """Every key that holds a value."""
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            yield from dotted_keys(field.annotation, f"{prefix}{name}.")
        else:
            yield prefix + name


def _problem(details: ErrorDetails, model: type[BaseModel]) -> str:
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in details["loc"]).lstrip(".")
    if details["type"] == "extra_forbidden":
        return f"{key[:_LONGEST_KEY]} is unknown{_suggestion(key[:_LONGEST_KEY], list(dotted_keys(model)))}"
    if details["type"] == "missing":
        return f"{key} is missing"
    if details["type"] == "value_error" and isinstance(details["input"], dict):
        # A table's own check starts with the key at fault.
        return f"{key}.{details['ctx']['error']}".lstrip(".")
    template = _CAUSES.get(details["type"])
    cause = template.format(**details.get("ctx", {})) if template else details["msg"]
    given = repr(details["input"])
    return f"{key} {cause}" + (f", not {given}" if len(given) <= 60 else "")


def _suggestion(key: str, known: list[str]) -> str:
    """The right spelling in the same table, or the same key in another."""
    table, _, name = key.rpartition(".")
    prefix = f"{table}." if table else ""
    elsewhere = [other for other in known if other.endswith(f".{name}")]
    if elsewhere:
        return f"; did you mean {elsewhere[0]}?"
    siblings = {other.removeprefix(prefix).split(".")[0] for other in known if other.startswith(prefix)}
    return did_you_mean(name, sorted(siblings))

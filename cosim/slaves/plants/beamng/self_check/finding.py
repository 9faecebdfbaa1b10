"""One line of the self-check."""

from __future__ import annotations

from typing import NamedTuple

REPORT = (
    "this release of BeamNG.tech differs from what dart-cosim assumes; do not trust its runs, and report this output"
)


class Finding(NamedTuple):
    name: str
    passed: bool
    measured: str
    advice: str = REPORT
    """What to do if it failed."""


def is_near(measured: float, expected: float, share: float) -> bool:
    return bool(abs(measured - expected) <= share * abs(expected))

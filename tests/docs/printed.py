"""Whether what an example printed is what its page shows."""

import re
from decimal import Decimal

_NUMBER = r"[-+]?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
_PART = re.compile(rf"({_NUMBER}| ?… ?)")


def missing_line(shown, printed):
    """The first line of ``shown`` that ``printed`` does not have in that order; None if it has them all."""
    lines = iter(printed.splitlines())
    return next(
        (want for want in shown.splitlines() if want.strip(" …") and not any(_same(want, got) for got in lines)), None
    )


def _same(shown, printed):
    """``…`` stands for any text. A decimal may be one off in its last digit, as rounding on another processor is."""
    parts = _PART.split(" ".join(shown.split()))
    pattern = "".join(
        re.escape(part) if index % 2 == 0 else ".*?" if "…" in part else rf"(?<![-+\d])((?>{_NUMBER}))"
        for index, part in enumerate(parts)
    )
    numbers = [part for part in parts[1::2] if "…" not in part]
    found = re.fullmatch(pattern, " ".join(printed.split()))
    return bool(found) and all(map(_close, numbers, found.groups()))


def _close(shown, printed):
    want, got = (Decimal(text.replace(",", "")) for text in (shown, printed))
    return abs(want - got) <= (Decimal(1).scaleb(want.as_tuple().exponent) if "." in shown else 0)

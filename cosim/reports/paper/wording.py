"""Findings in words, the same on the page, in the manual and in the terminal."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from cosim.studies.paper.experiments import Claim
from cosim.studies.paper.findings import INTERFACES, Finding
from cosim.studies.paper.measures import MEASURES
from cosim.studies.paper.reproduction import Reproduced, tally
from cosim.studies.paper.runs import Cell, Label
from cosim.studies.paper.standing import MARGIN_DEG, OWN_LAW
from cosim.studies.paper.verdicts import SIGNIFICANCE, Kind, Span

_LAWS = {"dart": "DART", "tobb": "TOBB", "rwpd": "RW-PD", "baseline": "best baseline"}
_CELL_WORDS = {
    "track.angle_deg": "ramp {}°",
    "track.rise_m": "rise {} m",
    "launch.speed_mps": "{} m/s",
    "launch.pitch_rate_dps": "{} °/s",
    "launch.jitter_sigma": "σ {}",
    "controller.latency_ms": "{} ms",
    "vehicle.mass_scale": "mass {}×",
    "gate.decision": "gate on",
    "lip": "{} lip",
    "bank": "bank {}",
    "geometry": "ramp {}",
    "pitch": "from {}",
    "gap": "gap {}",
    "gain": "gain {}",
    "attitude error": "error {}",
}


class Row(NamedTuple):
    """A finding as text."""

    claim: str
    cells: str
    paper: str
    interface: str
    ours: str
    verdict: str


def label_words(key: str, label: Label) -> str:
    if isinstance(label, bool):
        return "not " * (not label) + key.replace("_", "-")
    if key == "gate.mode":
        return "gate off" if label == "off" else "gate on"
    if key == "law":
        law, _, interface = str(label).partition("-")
        return _LAWS.get(law, law) + (f", {interface}" if interface else "")
    return _CELL_WORDS.get(key, "{}").format(label if isinstance(label, str) else f"{label:g}")


def cell_words(cell: Cell) -> str:
    return ", ".join(label_words(key, label) for key, label in cell.items())


def claim_words(claim: Claim) -> str:
    measure, other = MEASURES[claim.measure], cell_words(claim.against)
    what = {
        None: f"{measure.label} ({measure.kind.unit})",
        "minus": f"{measure.label} less that of {other} ({measure.kind.unit})",
        "cut": f"cut in {measure.label} from {other} (%)",
        "test": f"p, {measure.label} above that of {other}",
    }[claim.compare]
    words = f"{cell_words(claim.where)}: {what}" if claim.where else what
    return f"Probe, {claim.probe}. {words}" if claim.probe else words


def row(finding: Finding) -> Row:
    claim, kind = finding.claim, finding.kind
    ours = [number(value, kind) for value in finding.ours]
    if finding.same_way:
        tests = zip(ours, finding.ours, finding.same_way, strict=True)
        ours = [text + " (reversed)" * (p < SIGNIFICANCE and not same) for text, p, same in tests]
    cells, paper = map(cell_words, claim.steps), map(_span, claim.spans[: len(claim.paper)])
    join = " / ".join
    return Row(claim_words(claim), join(cells), join(paper), finding.interface or "", join(ours), finding.verdict)


def number(value: float, kind: Kind | None) -> str:
    if math.isnan(value):
        return "none"
    return f"{value:z.{kind.digits}f}".replace("-", "−") if kind else f"{value:.2g}"


def progress_line(part: Reproduced) -> str:
    notes = {"kept from before": part.reused, "failed": part.failed}
    noted = "".join(f", {count} {note}" for note, count in notes.items() if count)
    return f"{part.experiment.name}: {len(part.runs.table)} runs{noted}"


def summary_lines(parts: Sequence[Reproduced]) -> list[str]:
    lines = [
        f"With the {interface} interface: " + ", ".join(f"{name} {n}" for name, n in tally(parts, interface).items())
        for interface in INTERFACES
    ]
    return [*lines, *filter(None, [standing_line(parts)])]


def standing_line(parts: Sequence[Reproduced]) -> str:
    """Empty if the law flew in none of these experiments."""
    holds = [standing.holds for part in parts for standing in part.standings]
    if not holds:
        return ""
    return (
        f"Is the median pitch error of the {OWN_LAW} law within {MARGIN_DEG}° of the best other law's in every cell? "
        f"{'Yes' if all(holds) else 'No'}. It holds in {sum(holds)} of {len(holds)}."
    )


def _span(span: Span) -> str:
    low, high = (f"{end:g}".replace("e-", "E").replace("-", "−").replace("E", "e-") for end in span)
    return low if span.low == span.high else f"over {low}" if math.isinf(span.high) else f"{low} to {high}"

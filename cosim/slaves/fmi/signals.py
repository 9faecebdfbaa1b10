"""The master's signals as an FMU has them: by name, with their SI units."""

from __future__ import annotations

from cosim.master.signals import INPUTS, OUTPUTS

COMMANDS, PLANT_OUTPUTS = (
    {signal.variable: signal.unit.replace("deg", "rad") for signal in signals} for signals in (INPUTS, OUTPUTS)
)

MEASURED = dict(list(PLANT_OUTPUTS.items())[: list(PLANT_OUTPUTS).index("bodyLoad") + 1])
"""The outputs from which a ``Measurement`` is made. Control and scoring need these and no others."""

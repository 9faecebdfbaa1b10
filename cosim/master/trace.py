"""The record of a run."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cosim.master.signals import INPUTS, OUTPUTS, Outputs
from pydart import Command, Phase

if TYPE_CHECKING:
    import pandas as pd

Columns = dict[str, NDArray[np.float64]]

PHASE_NAMES = tuple(phase.name.lower().replace("_", "-") for phase in Phase)


@dataclass
class Trace:
    step: float
    samples: list[tuple[Outputs, Command, int]] = field(default_factory=list)
    """For each tick: the plant's outputs, the command that reaches the plant in it, and the controller's phase."""

    def outputs(self) -> Columns:
        """Time and the plant's outputs, by column name and in the column's unit."""
        count = len(self.samples)
        values = np.fromiter(chain.from_iterable(sample[0] for sample in self.samples), float, count * len(OUTPUTS))
        return columns_in_units(values.reshape(count, len(OUTPUTS)), self.step)

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        commands = np.reshape([(*c.torque, *c.brake, c.steer) for _, c, _ in self.samples], (-1, len(INPUTS)))
        return pd.DataFrame(
            {
                **self.outputs(),
                **{signal.column: commands[:, i] * signal.scale for i, signal in enumerate(INPUTS)},
                "phase": [PHASE_NAMES[phase] for _, _, phase in self.samples],
            }
        )


def columns_in_units(outputs: NDArray[np.float64], step: float) -> Columns:
    """From a row of ``OUTPUTS`` for each tick."""
    columns = {"time_s": np.round(np.arange(len(outputs)) * step, 9)}
    for signal, values in zip(OUTPUTS, outputs.T, strict=True):
        columns[signal.column] = values if signal.scale == 1 else values * signal.scale
    return columns


def columns_of(frame: pd.DataFrame) -> Columns:
    return {name: frame[name].to_numpy() for name in frame}

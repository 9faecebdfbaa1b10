"""The co-simulation loop."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator
from typing import Protocol

from cosim.master.signals import Outputs, measure
from cosim.master.trace import Trace
from pydart import Command, GateReport, Measurement


class Plant(Protocol):
    def read(self) -> Outputs: ...

    def step(self, command: Command, time: float, duration: float) -> None:
        """Advance from ``time``, holding the command."""


class Controller(Protocol):
    phase: int
    """A ``pydart.Phase``, for the trace alone."""

    def step(self, measurement: Measurement) -> Command: ...

    def gate_report(self) -> GateReport: ...


def simulate(
    plant: Plant, controller: Controller, trace: Trace, is_over: Callable[[Measurement], bool], latency: float = 0.0
) -> None:
    for _ in ticks(plant, controller, trace, is_over, latency):
        pass


def ticks(
    plant: Plant, controller: Controller, trace: Trace, is_over: Callable[[Measurement], bool], latency: float = 0.0
) -> Iterator[Measurement]:
    """At tick k: read the plant and yield that, step the controller, delay its command, and step the plant.

    Samples go into ``trace`` as they come, so it holds all up to a failure. Until the first command arrives
    the plant gets zeros. A latency that is no whole number of ticks changes the command within the tick.
    """
    step = trace.step
    whole_ticks, rest = in_ticks(latency, step)
    acting = Command()
    queue = deque([acting] * whole_ticks)
    tick = 0
    while True:
        time = tick * step
        outputs = plant.read()
        measurement = measure(time, outputs)
        yield measurement
        queue.append(controller.step(measurement))
        before, acting = acting, queue.popleft()
        trace.samples.append((outputs, acting, controller.phase))
        if is_over(measurement):
            return
        if rest:
            plant.step(before, time, rest)
        plant.step(acting, time + rest, step - rest)
        tick += 1


def in_ticks(latency: float, step: float) -> tuple[int, float]:
    """The whole ticks of a latency, and the seconds that are left."""
    whole = math.floor(latency / step + 1e-6)
    rest = latency - whole * step
    return whole, rest if rest >= 1e-6 * step else 0.0

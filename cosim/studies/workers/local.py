"""Worker processes on this machine."""

from __future__ import annotations

import time
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, wait
from contextlib import contextmanager

from cosim.studies.design.schedule import Task
from cosim.studies.workers.kit import Kit
from cosim.studies.workers.lane import Lane
from cosim.studies.workers.spawning import uninterrupted
from cosim.studies.workers.trackers import resource_trackers
from cosim.studies.workers.worker import Done

_TICK_S = 0.25
_DEPTH = 2
"""One run waits behind the one in hand, so that a worker never waits for the parent."""


class LocalPool:
    """Starts workers as they are needed, and keeps them from study to study while the kit stays the same."""

    def __init__(self, workers: int) -> None:
        self._workers = workers
        self._kit: Kit | None = None
        self._lanes: list[Lane] = []

    def run(self, kit: Kit, tasks: Iterator[Task], count: int, timeout: float) -> Generator[Done]:
        if kit != self._kit:
            self.close()
            self._kit = kit
        self._lanes += [Lane(kit) for _ in range(min(self._workers, count) - len(self._lanes))]
        try:
            while busy := self._fill(tasks):
                before = time.monotonic()
                wait([lane.queue[0][1] for lane in busy], _TICK_S, FIRST_COMPLETED)
                # Capped, so that a sweep that was suspended does not take its runs for hung.
                elapsed = min(time.monotonic() - before, 2 * _TICK_S)
                yield from filter(None, (lane.collect(elapsed, timeout) for lane in busy))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        with uninterrupted():
            while self._lanes:
                self._lanes.pop().close()

    def _fill(self, tasks: Iterator[Task]) -> list[Lane]:
        for depth in range(_DEPTH):
            for lane in self._lanes:
                if lane.load <= depth and (task := next(tasks, None)):
                    lane.submit(task)
        return [lane for lane in self._lanes if lane.queue]


@contextmanager
def local_pool(workers: int) -> Iterator[LocalPool]:
    pool = LocalPool(workers)
    with resource_trackers():
        try:
            yield pool
        finally:
            pool.close()

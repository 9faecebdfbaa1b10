"""One worker process and the jobs that wait for it."""

from __future__ import annotations

import multiprocessing
import re
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import ExitStack, suppress
from typing import Any

from loky import BrokenProcessPool, ProcessPoolExecutor

from cosim.errors import SimulationError
from cosim.scratch import scratch_folder
from cosim.studies.workers import worker
from cosim.studies.workers.kit import Kit
from cosim.studies.workers.parcels import call, pack, unpack
from cosim.studies.workers.spawning import spawning, uninterrupted
from cosim.studies.workers.worker import Done, Job, Returned, one_by_one

_START_S, _END_S = 600.0, 10.0
_THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")


class WorkerProcess:
    """An executor with a single process. So a death or a hang is pinned on one job, and disturbs no other."""

    def __init__(self, kit: Kit) -> None:
        self._kit = kit
        self._resources = ExitStack()
        self._executor: ProcessPoolExecutor | None = None
        self.queue: deque[tuple[Job | None, Future[Any]]] = deque()
        """What the process is doing, then what it does next. None is a warm-up."""
        self._waited = self._timeout = 0.0
        self._suspect: int | None = None
        self._warm: set[bool] = set()
        """For which values of ``on_lanes`` it has loaded all that it needs."""

    @property
    def load(self) -> int:
        return sum(job is not None for job, _ in self.queue)

    def submit(self, job: Job, timeout: float) -> None:
        self._timeout = timeout
        if self._executor is None:
            self._start()
        if job.on_lanes not in self._warm:
            self._warm.add(job.on_lanes)
            self._send(None, worker.warm_up, self._kit, job)
        self._send(job, worker.work, job, timeout)

    def collect(self, elapsed: float) -> Returned:
        """What came of the oldest job, if it has ended in any way. ``elapsed`` is the time since the last call."""
        job, future = self.queue[0]
        self._waited += elapsed
        if not future.done():
            limit = self._timeout if job else _START_S
            if self._waited < limit:
                return Returned([], [])
            return self._give_up(f"it hung: no result within timeout_s = {limit:g}")
        if isinstance(error := future.exception(), BrokenProcessPool):
            # A worker can be killed from outside, so only a second death counts against the job.
            if self._suspect != (run := job.tasks[0].run if job else -1):
                self._suspect = run
                self._restart()
                return Returned([], [])
            cause = re.search(r"\b(SIG\w+|EXIT)\(-?\d+\)", str(error))
            return self._give_up("its process died twice" + (f": {cause[0]}" if cause else ""))
        self.queue.popleft()
        self._waited = 0.0
        return unpack(future.result()) or Returned([], [])

    def close(self) -> None:
        """An idle worker first closes its rig. A busy one is killed."""
        with uninterrupted(), self._resources, suppress(BrokenProcessPool):
            executor, idle = self._executor, not self.queue
            self._executor, self._waited = None, 0.0
            self.queue.clear()
            if executor and idle:
                wait([executor.submit(worker.end)], _END_S)

    def _start(self) -> None:
        self._warm.clear()
        with spawning():
            # The worker's temporary files go where they can be removed even if it is killed.
            self._scratch = self._resources.enter_context(scratch_folder())
            scratch = str(self._scratch)
            # Nothing is ever sent: the worker sees the pipe close when this process dies.
            lifeline, _ = map(self._resources.enter_context, multiprocessing.Pipe(duplex=False))
            self._executor = ProcessPoolExecutor(
                max_workers=1,
                initializer=worker.begin,
                initargs=(lifeline.recv_bytes, scratch),
                env={**dict.fromkeys(_THREAD_LIMITS, "1"), "TMPDIR": scratch, "PYTHONFAULTHANDLER": ""},
            )
            self._resources.callback(self._executor.shutdown, kill_workers=True)
            self._executor.submit(int)  # starts the process

    def _send(self, job: Job | None, function: Callable[..., object], *arguments: object) -> None:
        assert self._executor
        try:
            future = self._executor.submit(call, function, pack(self._scratch, arguments))
        except BrokenProcessPool as error:
            future = Future()
            future.set_exception(error)
        self.queue.append((job, future))

    def _give_up(self, reason: str) -> Returned:
        job = self.queue[0][0]
        if job is None:
            raise SimulationError(f"a worker could not start: {reason}")
        self._restart(skip=1)
        self._suspect = None
        # Which run of a batch is to blame shows once each is made alone.
        return Returned([], one_by_one(job.tasks)) if job.on_lanes else Returned([Done(job.tasks[0].run, reason)], [])

    def _restart(self, skip: int = 0) -> None:
        jobs = [job for job, _ in self.queue if job][skip:]
        self.close()
        for job in jobs:
            self.submit(job, self._timeout)

"""Workers of a Dask cluster, which need share no disk with the client."""

from __future__ import annotations

import itertools
import math
import pickle
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any

from cosim.errors import InputError, SimulationError
from cosim.scratch import scratch_folder
from cosim.studies.design.schedule import Task
from cosim.studies.workers.kit import Kit
from cosim.studies.workers.local import local_pool
from cosim.studies.workers.worker import Done

_CONNECT_S, _FIRST_WORKER_S = 10, 120
_LARGEST_BATCH, _LARGEST_ON_LANES = 250, 2500
"""About ten seconds of runs: the most that a thread loses to an interruption, and ten times a batch's set-up."""


class DaskPool:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address

    def run(self, kit: Kit, tasks: Iterator[Task], count: int, timeout: float) -> Generator[Done]:
        from distributed import as_completed

        client, pending = self._client, as_completed(loop=self._client.loop)
        try:
            client.wait_for_workers(1, timeout=_FIRST_WORKER_S)
            # A task and not scattered data, so that the scheduler can make it again if a worker is lost.
            parcel = client.submit(bytes, pickle.dumps((kit, kit.files())), pure=False)
            while True:
                threads = max(1, sum(client.nthreads().values()))
                size = min(_LARGEST_ON_LANES if kit.lanes else _LARGEST_BATCH, math.ceil(count / threads))
                while pending.count() < 2 * threads and (batch := list(itertools.islice(tasks, size))):
                    pending.add(client.submit(run_batch, parcel, pickle.dumps(batch), timeout, pure=False))
                if pending.is_empty():
                    return
                yield from next(pending).result()
        except SimulationError:
            raise
        except Exception as error:
            raise SimulationError(f"the cluster at {self._address} failed: {type(error).__name__}: {error}") from None


def run_batch(parcel: bytes, batch: bytes, timeout: float) -> list[Done]:
    """On a Dask worker. The runs get a process of their own, so none can hang or kill the worker."""
    (kit, files), tasks = pickle.loads(parcel), pickle.loads(batch)
    with scratch_folder() as folder, local_pool(1) as pool:
        return list(pool.run(kit.unpacked(files, folder), iter(tasks), len(tasks), timeout))


@contextmanager
def dask_pool(address: str) -> Iterator[DaskPool]:
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'dart-cosim[cluster]'") from None
    try:
        get_address_host_port(address)  # a Client that is given a malformed one prints a traceback as it ends
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {address}: no Dask scheduler answers: {error}") from None
    try:
        yield DaskPool(client, address)
    finally:
        client.close()

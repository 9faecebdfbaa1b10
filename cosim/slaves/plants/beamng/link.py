"""The connection: attach or launch, a time limit on every request, and beamngpy's errors as ours."""

from __future__ import annotations

import logging
import socket
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from contextlib import suppress
from importlib.metadata import version
from typing import Any, TypeVar

from cosim.errors import InputError
from cosim.slaves.plants.beamng import errors
from cosim.slaves.plants.beamng.machine import PREFIX, Machine

_Reply = TypeVar("_Reply")

_FAREWELL_LIMIT = 5.0

# beamngpy logs what it then raises, and Python prints a log that has no handler.
logging.getLogger("beamngpy").addHandler(logging.NullHandler())


class Link:
    """After an error that leaves the simulator in doubt, the link is closed for good."""

    def __init__(self, machine: Machine) -> None:
        try:
            from beamngpy import BeamNGpy
        except ImportError as error:
            raise InputError(f"beamngpy cannot be imported: {error}") from None

        self.machine = machine
        home, user = (str(folder) if folder else None for folder in (machine.home, machine.user))
        self.simulator: Any = BeamNGpy(machine.host, machine.port, home=home, user=user, quit_on_close=False)
        self.vehicle: Any = None
        self.is_open = True
        self.ask("connecting", self._open, slow=bool(home))

    def ask(self, doing: str, request: Callable[[], _Reply], *, slow: bool = False) -> _Reply:
        """Make calls to beamngpy. ``slow`` is for those that launch the simulator or load into it."""
        machine = self.machine
        limit, name = (machine.load_limit, "LOAD") if slow else (machine.reply_limit, "REPLY")
        try:
            reply = _in_background(request, limit)
            if not reply.done():
                raise errors.NoReplyError(
                    f"BeamNG.tech at {machine.address} gave no reply within {limit:g} s while {doing}; "
                    f"restart it, or raise {PREFIX}{name}_TIMEOUT_S"
                )
            if error := reply.exception():
                raise self._ours(error, doing) from error
            return reply.result()
        except BaseException:
            self._drop()
            raise

    def close(self) -> None:
        """Leave a simulator that we attached to running in real time; end one that we launched."""
        try:
            if self.is_open and not self.simulator.process:
                _in_background(self._hand_back, _FAREWELL_LIMIT)
        finally:
            self._drop()

    def _open(self) -> None:
        from beamngpy.logging import BNGDisconnectedError, BNGError

        machine = self.machine
        try:
            self.simulator.open(launch=bool(machine.home))
        except (BNGDisconnectedError, BNGError, OSError) as error:
            if self.simulator.connection.skt:
                raise
            if machine.home:
                cause = "it did not start to listen" if self.simulator.process else error
                raise errors.NoSimulatorError(
                    f"BeamNG.tech could not be launched from {machine.home}: {cause}"
                ) from None
            raise errors.NoSimulatorError(
                f"no BeamNG.tech listens at {machine.address}; start it with -tcom -tport {machine.port}, "
                f"or set {PREFIX}HOME to its folder to have it launched"
            ) from None

    def _ours(self, error: BaseException, doing: str) -> errors.SimulatorError:
        from beamngpy.logging import BNGDisconnectedError

        if isinstance(error, errors.SimulatorError):
            return error
        where, text = f"BeamNG.tech at {self.machine.address}", " ".join(str(error).split())
        if isinstance(error, BNGDisconnectedError | OSError):
            return errors.ConnectionLostError(f"the connection to {where} was lost while {doing}; restart it")
        # beamngpy has no class for these two.
        if "protocol versions" in text or "incompatible with this version" in text:
            return errors.ProtocolVersionError(
                f"{where} does not speak the protocol of beamngpy {version('beamngpy')}; "
                f"install the beamngpy that was released with it ({text})"
            )
        return errors.SimulatorError(f"{where} failed while {doing}: {type(error).__name__}: {text}")

    def _hand_back(self) -> None:
        self.simulator.settings.set_nondeterministic()
        self.simulator.settings.remove_step_limit()
        self.simulator.control.resume()

    def _drop(self) -> None:
        from beamngpy.beamng.process import kill_process_tree

        self.is_open = False
        for end in (self.vehicle, self.simulator):
            if end and end.connection and end.connection.skt:
                # Closing alone would leave a request that waits for its reply waiting for ever.
                with suppress(OSError):
                    end.connection.skt.skt.shutdown(socket.SHUT_RDWR)
                end.connection.disconnect()
        # beamngpy holds a process only if it launched it.
        if (process := self.simulator.process) and process.poll() is None:
            _in_background(lambda: kill_process_tree(process), _FAREWELL_LIMIT)
            process.kill()
            process.wait()


def _in_background(request: Callable[[], _Reply], limit: float) -> Future[_Reply]:
    """The request's outcome, which is not done if the limit ran out.

    beamngpy's own time limit does not cover a vehicle's socket, and it reconnects and waits again when it runs out.
    """
    outcome: Future[_Reply] = Future()

    def work() -> None:
        try:
            outcome.set_result(request())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    wait([outcome], limit)
    return outcome

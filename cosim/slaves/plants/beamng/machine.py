"""Where the simulator is. That belongs to the machine, not to a scenario, so it comes from the environment."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path

from cosim.errors import InputError

PREFIX = "DART_COSIM_BEAMNG_"
FLIPS = ("steering", "rotors", "spin")
"""``rotors`` does nothing, and is accepted for those who have it set."""

_LOCAL_HOSTS = ("127.0.0.1", "localhost")
_DAY = 86400


@dataclass(frozen=True, kw_only=True)
class Machine:
    host: str
    port: int
    home: Path | None
    """The install folder, from which a simulator is launched if none listens."""
    user: Path | None
    reply_limit: float
    load_limit: float
    flips: frozenset[str]

    @property
    def address(self) -> str:
        return f"{self.host}:{self.port}"

    def sign(self, flip: str) -> int:
        return -1 if flip in self.flips else 1


def read_machine() -> Machine:
    machine = Machine(
        host=_text("HOST") or _LOCAL_HOSTS[0],
        port=_port(),
        home=_folder("HOME"),
        user=_folder("USER"),
        reply_limit=_seconds("REPLY_TIMEOUT_S", 20),
        load_limit=_seconds("LOAD_TIMEOUT_S", 180),
        flips=frozenset(_text("FLIP").replace(",", " ").split()),
    )
    if unknown := sorted(machine.flips.difference(FLIPS)):
        raise InputError(f"{PREFIX}FLIP takes any of {', '.join(FLIPS)}, not {unknown[0]!r}")
    if machine.home and machine.host not in _LOCAL_HOSTS:
        raise InputError(f"{PREFIX}HOME launches a simulator here, but {PREFIX}HOST is {machine.host}; unset one")
    if machine.user and not machine.home:
        raise InputError(f"{PREFIX}USER is for a simulator launched from {PREFIX}HOME, which is not set")
    if machine.user and " " in str(machine.user):
        raise InputError(f"{PREFIX}USER: BeamNG.tech cannot launch with a space in {machine.user}")
    return machine


def _text(name: str) -> str:
    return os.environ.get(PREFIX + name, "").strip()


def _port() -> int:
    text = _text("PORT") or "25252"
    if not (text.isdecimal() and len(text) <= 5 and 0 < int(text) < 2**16):
        raise InputError(f"{PREFIX}PORT must be a whole number from 1 to 65535, not {text!r}")
    return int(text)


def _seconds(name: str, default: float) -> float:
    try:
        if 0 < (seconds := float(_text(name) or default)) <= _DAY:
            return seconds
    except ValueError:
        pass
    raise InputError(f"{PREFIX}{name} must be a number of seconds above 0 and up to {_DAY}, not {_text(name)!r}")


def _folder(name: str) -> Path | None:
    if not (text := _text(name)):
        return None
    if not os.path.isdir(text):  # noqa: PTH112 - unlike Path.is_dir, it never raises
        raise InputError(f"{PREFIX}{name}: {text} is not a folder")
    return Path(text).resolve()

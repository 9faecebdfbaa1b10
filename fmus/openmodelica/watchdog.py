"""OMPython waits for ever for an omc that hangs or has died, so it runs in a process that can be stopped."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep

import psutil

from fmus.errors import ExportError

_SESSION = Path(__file__).with_name("session.py")
_POLL_S = 0.1
_GRACE_S = 5.0
"""How long the session may outlive omc before omc counts as having crashed."""


def check_installed(image: str | None) -> None:
    if image is None:
        if not (os.environ.get("OPENMODELICAHOME") or shutil.which("omc")):
            raise ExportError("omc is not on the path: install OpenModelica, set OPENMODELICAHOME, or use Docker")
    elif sys.platform != "linux":
        raise ExportError("OMPython runs omc in Docker only on Linux; install OpenModelica instead")
    elif not image or image.startswith("-"):
        raise ExportError(f"{image!r} is not the name of a Docker image")
    elif not shutil.which("docker"):
        raise ExportError("docker is not on the path")


def run_watched(
    calls: list[str], folder: Path, sources: Sequence[Path], image: str | None, timeout_s: float
) -> list[str]:
    """Send the calls to an omc that works in ``folder``, and return its warnings."""
    volumes = [f"{folder}:{folder}", *(f"{source}:{source}:ro" for source in sources)]
    docker_options = [f"--env=HOME={folder}", *(f"--volume={volume}" for volume in volumes)]
    request, answer = folder / "request.json", folder / "answer.json"
    request.write_text(json.dumps({"calls": calls, "image": image, "docker_options": docker_options}))
    with (folder / "session.log").open("wb") as log:
        # OMPython keeps omc's log, and the container's ID, in the temporary folder.
        environment = os.environ | {"TMPDIR": str(folder)}
        command = [sys.executable, "-P", str(_SESSION), str(request), str(answer)]
        session = psutil.Popen(command, env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    started: set[psutil.Process] = set()
    try:
        trouble = _watch(session, answer.with_suffix(".pid"), started, timeout_s)
    finally:
        _stop(session, started, folder)
    if trouble or not answer.is_file():
        raise ExportError(f"{trouble or 'OMPython failed'}{_last_words(folder)}")
    result = json.loads(answer.read_bytes())
    if result["error"]:
        raise ExportError(" ".join(f"omc: {result['error']}".split()))
    return [" ".join(warning.split()) for warning in result["warnings"]]


def _watch(session: psutil.Popen, pid_file: Path, started: set[psutil.Process], timeout_s: float) -> str | None:
    """Wait for the session, noting what it starts. Returns what went wrong, if it did not end by itself."""
    begun = last_alive = monotonic()
    omc: set[psutil.Process] = set()
    while session.poll() is None:
        now = monotonic()
        with suppress(psutil.NoSuchProcess):
            started.update(session.children(recursive=True))
        # In a Windows venv the process that we started is a launcher, and the session is its child.
        with suppress(psutil.NoSuchProcess, OSError, ValueError):
            omc.update(psutil.Process(int(pid_file.read_text())).children(recursive=True))
        if not omc or any(map(_alive, omc)):
            last_alive = now
        if now - last_alive > _GRACE_S:
            return "omc ended without an answer"
        if now - begun > timeout_s:
            return f"omc was stopped after {timeout_s:g} s without an FMU"
        sleep(_POLL_S)
    return None


def _alive(process: psutil.Process) -> bool:
    try:
        return bool(process.is_running() and process.status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False


def _stop(session: psutil.Popen, started: set[psutil.Process], folder: Path) -> None:
    # A container outlives the docker command that started it.
    for file in folder.glob("*.docker.cid"):
        if container := file.read_text().strip():
            with suppress(subprocess.TimeoutExpired):
                subprocess.run(["docker", "kill", container], capture_output=True, timeout=30)
    for process in (session, *started):
        with suppress(psutil.Error):
            process.kill()
    session.wait()
    # A kill is not instant, and the folder that they work in is about to be deleted.
    for _ in range(round(_GRACE_S / _POLL_S)):
        if not any(map(_alive, started)):
            break
        sleep(_POLL_S)


def _last_words(folder: Path) -> str:
    """From OMPython's output, else from omc's after announcing its port: the first error, or else the last line."""
    for log in (folder / "session.log", *folder.glob("openmodelica.*.log")):
        text = log.read_text(errors="replace").rpartition("Dumped server port in file")
        if lines := text[2].strip().splitlines()[bool(text[1]) :]:
            errors = (line.removeprefix("Error: ") for line in lines if line.startswith("Error: "))
            return f": {next(errors, lines[-1]).strip()}"
    return ""

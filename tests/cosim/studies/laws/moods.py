"""What can go wrong in a run."""

import os
import re
import signal
import sys
import tempfile
import time
from pathlib import Path


def calm():
    if witness := os.environ.get("WITNESS"):
        maps = Path("/proc/self/maps")
        libraries = re.findall(r"/\S+/binaries/\S+", maps.read_text()) if maps.exists() else []
        Path(witness).write_text("\n".join([__file__, *libraries]))


def raises():
    raise ValueError("not today")


def stalls():
    if marker := os.environ.get("STALL"):
        tempfile.mkdtemp()
        Path(marker).touch()
        time.sleep(600)


def hangs():
    """In C, holding the interpreter's lock."""
    tempfile.mkdtemp()
    re.match("(a+)+b", "a" * 100)


def dies():
    os.kill(os.getpid(), signal.SIGKILL)


def dies_once():
    marker = Path(os.environ["DIED"])
    if not marker.exists():
        marker.touch()
        dies()


def exits():
    sys.exit(3)


def counts_threads():
    raise ValueError(f"threads={os.environ['OPENBLAS_NUM_THREADS']}")

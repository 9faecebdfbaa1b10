"""One OMPython session, as a program: it reads a request from a file and writes the answer to another."""

from __future__ import annotations

import json
import logging
import os
import re
import sys
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import OMPython

# OMPython lists messages as "00: [kind:level:id] [file:readonly:line:column:line:column] text".
_LISTED = re.compile(r"^\d+: \[\w+:(\w+):\d+\] \[(.*?):\w+:(\d+):\d+:\d+:\d+\] (.*?)(?=^\d+: \[|\Z)", re.M | re.S)
_LOGGED_WARNING = re.compile(r"\[\w+:warning:\d+\] (.*)", re.S)
# Some calls fail without a message, and return one of these.
_FAILURES = ("false", '""', "")


def converse(calls: list[str], image: str | None, docker_options: list[str]) -> dict[str, Any]:
    log = BufferingHandler(capacity=sys.maxsize)
    logging.getLogger("OMPython").addHandler(log)
    try:
        if image:
            session = OMPython.OMCSessionDocker(docker=image, dockerExtraArgs=docker_options)
        else:
            session = OMPython.OMCSessionLocal()
        try:
            error = next(filter(None, (_failure(session, call) for call in calls)), None)
        finally:
            session.sendExpression("quit()")
    except (OMPython.OMSessionException, OSError) as exception:
        error = _errors(str(exception))
    warnings = [match[1] for record in log.buffer if (match := _LOGGED_WARNING.search(record.getMessage()))]
    return {"error": error, "warnings": list(dict.fromkeys(warnings))}


def _failure(session: OMPython.OMCSessionABC, call: str) -> str | None:
    reply = session.sendExpression(call, parsed=False).strip()
    return f"{call} failed without a message" if reply in _FAILURES else None


def _errors(text: str) -> str:
    errors = [
        f"{file}:{line}: {message.strip()}" if file else message.strip()
        for level, file, line, message in _LISTED.findall(text)
        if level == "error"
    ]
    return "; ".join(errors) or text


if __name__ == "__main__":
    request, answer = map(Path, sys.argv[1:])
    answer.with_suffix(".pid").write_text(str(os.getpid()))
    answer.write_text(json.dumps(converse(**json.loads(request.read_bytes()))))

"""Stands in for omc, or for docker with omc inside: it speaks omc's ZeroMQ protocol, and compiles nothing.

Its "FMU" is a zip of the last file loaded and the calls received. A word in a loaded .mo file makes it misbehave.
$STAND_IN_FOLDER receives its process IDs and docker's arguments.
"""

import json
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

import zmq

FOLDER = Path(os.environ["STAND_IN_FOLDER"])
RECORD = """record OpenModelica.Scripting.ErrorMessage
    info = record OpenModelica.Scripting.SourceInfo
    filename = "{file}",
    readonly = false,
    lineStart = 3,
    columnStart = 1,
    lineEnd = 3,
    columnEnd = 9
end OpenModelica.Scripting.SourceInfo;,
    message = "{text}",
    kind = .OpenModelica.Scripting.ErrorKind.translation,
    level = .OpenModelica.Scripting.ErrorLevel.{level},
    id = 1
end OpenModelica.Scripting.ErrorMessage;"""


class Compiler:
    def __init__(self):
        self.calls, self.files, self.messages = [], [], []

    def answer(self, call):
        if call == "getMessagesStringInternal()":
            records, self.messages = self.messages, []
            return "{" + ",".join(reversed(records)) + "}"
        self.calls.append(call)
        name, arguments = re.fullmatch(r"(\w+)\((.*)\)", call).groups()
        return getattr(self, name)(arguments)

    def cd(self, folder):
        os.chdir(json.loads(folder))
        return folder

    def loadFile(self, file):
        self.files.append(Path(json.loads(file.removesuffix(", uses=false"))))
        if "BROKEN" not in self.files[-1].read_text():
            return "true"
        for level, text in [
            ("notification", "Loading."),
            ("error", "Missing token:\\nSEMICOLON"),
            ("error", "Failed."),
        ]:
            self.messages.append(RECORD.format(file=self.files[-1] if "token" in text else "", level=level, text=text))
        return "false"

    def checkModel(self, name):
        return f'"Check of {name} completed successfully."'

    def setCommandLineOptions(self, options):
        return "true"

    def buildModelFMU(self, arguments):
        loaded = "".join(file.read_text() for file in self.files)
        if "CRASH" in loaded:
            sys.exit("\nStack overflow")
        if "HANG" in loaded:
            (FOLDER / "helper.pid").write_text(str(subprocess.Popen(["sleep", "300"]).pid))
            time.sleep(300)
        if "SILENT" in loaded:
            return '""'
        self.messages.append(RECORD.format(file="", level="warning", text="Initial conditions are loose."))
        fmu = Path(re.search(r'fileNamePrefix="(\w+)"', arguments)[1] + ".fmu").resolve()
        with zipfile.ZipFile(fmu, "w") as archive:
            archive.write(self.files[-1], "model.mo")
            archive.writestr("calls", "\n".join(self.calls))
        return f'"{fmu}"'


def omc(arguments):
    (FOLDER / "omc.pid").write_text(str(os.getpid()))
    socket = zmq.Context().socket(zmq.REP)
    port = socket.bind_to_random_port("tcp://127.0.0.1")
    port_file = Path(tempfile.gettempdir(), "port." + arguments[-1].removeprefix("-z="))
    port_file.write_text(f"tcp://127.0.0.1:{port}")
    print(f"Created ZeroMQ Server.\nDumped server port in file: {port_file}", end="", flush=True)
    compiler = Compiler()
    while (call := socket.recv_string()) != "quit()":
        socket.send_string(compiler.answer(call) + "\n")


def docker(command, *arguments):
    if command == "run":
        (FOLDER / "omc.pid").write_text(str(os.getpid()))
        (FOLDER / "run").write_text("\n".join(arguments))
        Path(arguments[arguments.index("--cidfile") + 1]).write_text("container")
        omc(arguments)
    elif command == "top":
        print("user", (FOLDER / "omc.pid").read_text(), (FOLDER / "run").read_text().splitlines()[-1])
    elif command == "exec":
        print(Path(arguments[-1]).read_text())
    elif command == "kill":
        (FOLDER / "killed").write_text(arguments[0])


if __name__ == "__main__":
    signal.alarm(300)  # never outlives a test that was itself killed
    docker(*sys.argv[2:]) if sys.argv[1] == "docker" else omc(sys.argv[2:])

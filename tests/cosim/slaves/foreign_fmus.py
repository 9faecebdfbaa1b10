"""FMUs that our exporter had no hand in."""

import re
import subprocess
import sys
import zipfile
from pathlib import Path

import fmpy
from fmpy import fmi2, fmi3
from lxml.builder import E
from lxml.etree import tostring

HERE = Path(__file__).parent
FMI_HEADERS = Path(fmpy.__file__).parent / "c-code"

# Fills freed memory, so that a use of it crashes.
STRICT_HEAP = {"MALLOC_PERTURB_": "165", "GLIBC_TUNABLES": "glibc.malloc.tcache_count=0", "PYTHONMALLOC": "malloc"}

# In the order of brick.c: name, causality, unit, start, length.
BRICK = [
    ("body.x", "output", "mm", None, 1),
    ("body.down", "output", "mm", None, 1),
    ("body.vx", "output", "km/h", None, 1),
    ("body.sink", "output", "m/s", None, 1),
    ("body.dip", "output", "deg", None, 1),
    ("body.dipRate", "output", None, None, 1),
    ("gap", "output", None, None, 1),
    ("spin", "output", "rpm", None, 4),
    ("load", "output", "kip", None, 4),
    ("drive", "input", "kNm", 0, 4),
    ("launch.x", "parameter", "mm", 0, 1),
    ("launch.down", "parameter", "mm", -20000, 1),
    ("launch.speed", "parameter", "km/h", 0, 1),
    ("body.inertia", "parameter", "kg.m2", 2000, 1),
    ("world.gravity", "parameter", "m/s2", 9.81, 1),
    ("failAt", "parameter", "s", 1e9, 1),
    ("nanAt", "parameter", "s", 1e9, 1),
    ("gain", "parameter", None, 1, 4),
]


def compile_brick(folder):
    """Each FMI function that brick.c leaves out does nothing."""
    defined = set(re.findall(r"(fmi[23]\w+)\(", (HERE / "brick.c").read_text()))
    names = {name for kind in (fmi2.FMU2Slave, fmi3.FMU3Slave) for name in dir(kind) if re.match("fmi[23]", name)}
    (folder / "rest.c").write_text("".join(f"int {name}(void) {{ return 0; }}\n" for name in names - defined))
    sources = [HERE / "brick.c", folder / "rest.c"]
    subprocess.run(["cc", "-shared", "-fPIC", f"-I{FMI_HEADERS}", *sources, "-o", folder / "brick"], check=True)
    return (folder / "brick").read_bytes()


def brick_files(library, version):
    variables, reference = [], 0
    for name, causality, unit, start, length in BRICK:
        common = {"causality": causality, "variability": "fixed" if causality == "parameter" else "continuous"}
        typed = {key: str(value) for key, value in (("unit", unit), ("start", start)) if value is not None}
        typed |= {"min": "0"} if name == "world.gravity" else {}
        if version == 3:
            dimensions = [E.Dimension(start=str(length))] if length > 1 else []
            variables.append(E.Float64(*dimensions, name=name, valueReference=str(reference), **common, **typed))
        else:
            for i in range(length):
                element = f"{name}[{i + 1}]" if length > 1 else name
                variables.append(
                    E.ScalarVariable(E.Real(**typed), name=element, valueReference=str(reference + i), **common)
                )
        reference += length
    root = E.fmiModelDescription(
        E.CoSimulation(modelIdentifier="brick"),
        E.UnitDefinitions(E.Unit(E.BaseUnit(kg="1", m="1", s="-2", factor="4448.2216"), name="kip")),
        E.LogCategories(E.Category(name="logFmiCall"), E.Category(name="logStatusError")),
        E.ModelVariables(*variables),
        E.ModelStructure(),
        {"fmiVersion": f"{version}.0", "modelName": "brick", "guid" if version == 2 else "instantiationToken": "b"},
    )
    platform = fmpy.platform if version == 2 else fmpy.platform_tuple
    return {"modelDescription.xml": tostring(root), f"binaries/{platform}/brick{fmpy.sharedLibraryExtension}": library}


def write_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in files.items():
            writer.writestr(name, content)
    return path


def read_zip(path):
    with zipfile.ZipFile(path) as reader:
        return {name: reader.read(name) for name in reader.namelist()}


def build_damper(folder):
    """With PythonFMU's own builder."""
    command = [sys.executable, "-B", "-m", "pythonfmu", "build", "-f", HERE / "damper.py", "-d", folder]
    subprocess.run(command, check=True)
    return folder / "Damper.fmu"

"""The sources of several FMUs in one C program, as an importer for an embedded target links them."""

import math
import subprocess
from pathlib import Path

import fmpy
import pytest

from fmus.binaries import FMI_HEADERS
from fmus.compiler import find_compiler
from tests.fmus import hand_made


def standard_headers(folder):
    """FMPy's copy of FMI 2's header ignores the prefix. The standard's own puts it before each function's name."""
    changed = "#define fmi2FullName(name) name"
    restored = (
        "#define JOINED(a, b) a##b\n#define JOIN(a, b) JOINED(a, b)\n"
        "#define fmi2FullName(name) JOIN(FMI2_FUNCTION_PREFIX, name)"
    )
    (folder / "fmi2Functions.h").write_text((FMI_HEADERS / "fmi2Functions.h").read_text().replace(changed, restored))
    return [f"-I{folder}", f"-I{FMI_HEADERS}"]


def test_three_exports_of_one_model_link_into_one_program_and_each_steps(rig_fmu, rig_fmu3, tmp_path):
    heavy = hand_made.export(hand_made.rig(), tmp_path, mass=8)
    cc, objects = [*find_compiler().command, *standard_headers(tmp_path)], []
    # The first two have the prefix that the standard prescribes. The third would have the first's.
    for name, built, own_prefix in [("two", rig_fmu, None), ("three", rig_fmu3, None), ("heavy", heavy, "Heavy_")]:
        model, sources, folder = fmpy.read_model_description(built.folder), built.folder / "sources", tmp_path / name
        fmi, prefix = model.fmiVersion[0], own_prefix or f"{model.coSimulation.modelIdentifier}_"
        (position,) = (v.valueReference for v in model.modelVariables if v.name == "position")
        options = [f"-DFMI={fmi}", f"-DPREFIX={prefix}", f"-DRUN={name}", f"-DOUTPUT={position}", f"-I{sources}"]
        options += [f"-DFMI{fmi}_FUNCTION_PREFIX=PREFIX"] if own_prefix else []
        files = [sources / file for file in model.buildConfigurations[0].sourceFileSets[0].sourceFiles]
        folder.mkdir()
        subprocess.run([*cc, *options, "-c", *files, Path(__file__).with_name("static_host.c")], cwd=folder, check=True)
        objects += folder.iterdir()
    (tmp_path / "main.c").write_text(
        "#include <stdio.h>\ndouble two(void), three(void), heavy(void);\n"
        'int main(void) { printf("%.12f %.12f %.12f", two(), three(), heavy()); }\n'
    )
    subprocess.run([*cc, "main.c", *objects, "-o", "program", "-lm"], cwd=tmp_path, check=True)
    positions = [float(word) for word in subprocess.check_output([tmp_path / "program"]).split()]
    # A spring of 8 N/m, let go from 1 m, with 2 kg and with 8 kg.
    assert positions == pytest.approx([math.cos(2), math.cos(2), math.cos(1)], abs=1e-9)

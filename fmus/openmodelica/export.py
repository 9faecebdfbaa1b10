"""What omc is asked to do."""

from __future__ import annotations

import math
import shutil
import tempfile
from collections.abc import Mapping, Sequence
from importlib.util import find_spec
from pathlib import Path

from fmus.builder import PLANT, checked_request
from fmus.errors import ExportError
from fmus.library import find_libraries, top_file

TIMEOUT_S = 1800

# Without the first, a co-simulation step is one Euler step. The second packs CVODE's libraries.
_OPTIONS = "--fmiFlags=s:cvode --fmuRuntimeDepends=modelica"


def export_with_openmodelica(
    target: Path,
    model: str = PLANT,
    *,
    sources: Sequence[Path] = (),
    defaults: Mapping[str, float] | None = None,
    fmi: int = 2,
    image: str | None = None,
    timeout_s: float = TIMEOUT_S,
) -> list[str]:
    """Have OpenModelica write the FMU to ``target``, and return its warnings.

    The arguments are those of ``build``. ``image`` names a Docker image that has omc; without it, omc is this
    machine's. After ``timeout_s`` omc is stopped. Nothing is cached. Every failure is an ``ExportError``.
    """
    from fmus.description import model_identifier
    from fmus.openmodelica.wrapper import wrapper_model

    roots, values = checked_request(sources, defaults, fmi)
    libraries = list(find_libraries(model, roots).values())
    name = f"{model_identifier(model)}_FMU"
    if not 0 < timeout_s < math.inf:
        raise ExportError(f"the time limit is {timeout_s} s; it must be positive and finite")
    if not find_spec("OMPython"):
        raise ExportError("OpenModelica is driven by OMPython; run: pip install 'dart-cosim[openmodelica]'")
    from fmus.openmodelica.watchdog import check_installed, run_watched

    check_installed(image)
    with tempfile.TemporaryDirectory(prefix="omc-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch).resolve()
        wrapper = folder / f"{name}.mo"
        wrapper.write_text(wrapper_model(name, model, values), encoding="utf-8")
        calls = [
            f"cd({_quoted(folder)})",
            # These use each other in a circle. Told to follow that, omc would try to download one of them.
            *(f"loadFile({_quoted(top_file(library))}, uses=false)" for library in libraries),
            *(f"loadFile({_quoted(top_file(root))})" for root in (*roots, wrapper)),
            f"checkModel({name})",
            f'setCommandLineOptions("{_OPTIONS}")',
            f'buildModelFMU({name}, version="{fmi}.0", fmuType="me_cs", fileNamePrefix="{name}", '
            'platforms={"static"})',
        ]
        warnings = run_watched(calls, folder, [*libraries, *roots], image, timeout_s)
        if not (built := folder / f"{name}.fmu").is_file():
            raise ExportError(f"omc reported success, but wrote no {built.name}")
        try:
            shutil.copyfile(built, target)
        except OSError as error:
            raise ExportError(f"cannot write {target}: {error.strerror}") from error
    return warnings


def _quoted(path: Path) -> str:
    return '"{}"'.format(path.as_posix().replace("\\", "\\\\").replace('"', '\\"'))

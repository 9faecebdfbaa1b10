"""A Modelica model made ready for lanes. Nothing here depends on the processor, so it can be sent to any worker."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fmus import cache
from fmus.builder import PLANT, checked_request
from fmus.fingerprint import fingerprint

if TYPE_CHECKING:
    from fmus.ode import Ode

_SUB_STEP_SLACK = 1e-6
"""As in ``runtime/core.c``."""


@dataclass(frozen=True)
class LaneModel:
    headers: dict[str, str]
    """The text of each C file, by name. Include ``lanes.h``."""
    parameters: dict[str, list[float]]
    """The default, the least and the most of each. The solver's step is the last."""
    inputs: list[str]
    outputs: list[str]
    set_up: str
    """A serialised CasADi function, ``(p) -> (c, x and u, step_limit, sound)``."""


def lane_model(model: str = PLANT) -> LaneModel:
    """From the cache if it is there. Every failure is an ``ExportError``."""
    roots, _ = checked_request((), None, 2)

    def export(_: Path, folder: Path) -> Path:
        from fmus.frontend import translate

        folder.mkdir(parents=True, exist_ok=True)
        (folder / "model.json").write_text(json.dumps(vars(from_ode(translate(model, roots)))))
        return folder / "model.json"

    entry = cache.find_or_export(f"lanes-{fingerprint(model, roots, {}, 2, {})}", export)
    return LaneModel(**json.loads(entry.path.read_bytes()))


def from_ode(ode: Ode) -> LaneModel:
    import casadi as ca

    from fmus.lanes.cells import cell_functions
    from fmus.lanes.statements import statements
    from fmus.parameters import SOLVER_STEP, bounds
    from fmus.templating import render

    locate, holds = cell_functions(ode)
    functions = [locate, holds]
    for name, given in (("derivatives", ode.derivatives), ("observe", ode.observe)):
        symbols = given.sx_in()
        functions.append(ca.Function(name, symbols, [ca.densify(given(*symbols))], [*"txucg"], ["result"]))
    counts = {
        "N_STATES": len(ode.states),
        "N_INPUTS": len(ode.inputs),
        "N_OUTPUTS": len(ode.outputs),
        "N_CONSTANTS": locate.numel_in("c"),
        "N_GATHERED": locate.numel_out("offsets"),
        "N_PROBES": locate.numel_out("low"),
    }
    equations = render(
        "lanes.h",
        counts={name: max(1, count) for name, count in counts.items()},
        functions=[(function, statements(function)) for function in functions],
    )
    (p,) = ode.prepare.sx_in()
    constants, passed, step_limit = ode.prepare(p)
    states = ca.vertcat(ode.initial(p), *(variable.start for variable in ode.inputs))
    results = constants, states, step_limit, ca.logic_all(ca.vertcat(passed == 1, step_limit > 0))
    return LaneModel(
        {"equations.h": equations} | {path.name: path.read_text("utf-8") for path in Path(__file__).parent.glob("*.h")},
        {parameter.name: [parameter.start, *bounds(parameter)] for parameter in (*ode.parameters, SOLVER_STEP)},
        [variable.name for variable in ode.inputs],
        [variable.name for variable in ode.outputs],
        ca.Function("set_up", [p], [ca.densify(result) for result in results]).serialize(),
    )


class Instance(NamedTuple):
    """What one lane is loaded with."""

    constants: NDArray[np.float64]
    states: NDArray[np.float64]
    """And then the inputs."""
    longest_step: float

    def sub_steps(self, length: float) -> int:
        return max(1, math.ceil(length / self.longest_step - _SUB_STEP_SLACK))


class Initialiser:
    """Does for a lane what the FMU does when it is initialised."""

    def __init__(self, model: LaneModel) -> None:
        import casadi as ca

        self._places = {name: place for place, name in enumerate(model.parameters)}
        defaults, self._least, self._most = np.array(list(model.parameters.values())).T
        self._defaults: list[float] = defaults.tolist()
        self._function = function = ca.Function.deserialize(model.set_up)
        self._values, self._results = defaults.copy(), [np.zeros(function.numel_out(i)) for i in range(4)]
        self._buffer, self._evaluate = function.buffer()
        self._buffer.set_arg(0, self._values[:-1].data)
        for i, result in enumerate(self._results):
            self._buffer.set_res(i, result.data)

    def __call__(self, parameters: Mapping[str, float]) -> Instance | None:
        """None if the FMU would refuse these parameters. Ask the FMU for the reason."""
        values, places = self._defaults.copy(), self._places
        for name, value in parameters.items():
            values[places[name]] = value
        self._values[:] = values
        if not ((self._least <= self._values) & (self._values <= self._most)).all():
            return None
        self._evaluate()
        constants, states, step_limit, sound = self._results
        return Instance(constants.copy(), states.copy(), min(values[-1], float(step_limit[0]))) if sound[0] else None

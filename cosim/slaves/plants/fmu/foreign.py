"""Anyone's FMI 2 or 3 co-simulation FMU as the plant."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from pathlib import Path

from cosim.errors import InputError, SimulationError
from cosim.inputs.scenario.jump import Jump, prepare
from cosim.inputs.scenario.loader import load_scenario
from cosim.master.signals import Outputs
from cosim.slaves.fmi.loaded import LoadedFmu
from cosim.slaves.fmi.ports import READABLE, Link, Port, Wiring
from cosim.slaves.fmi.settings import Setting, Settings, listed
from cosim.slaves.fmi.signals import COMMANDS, MEASURED, PLANT_OUTPUTS
from cosim.slaves.plants.fmu.parameters import plant_parameters
from cosim.slaves.plants.fmu.plant_map import PlantMap, read_plant_map
from pydart import Command


class ForeignPlantSource:
    def __init__(self, fmu_path: Path, map_path: Path | None = None) -> None:
        self._map = PlantMap()
        if map_path:
            self._map = read_plant_map(map_path, plant_parameters(prepare(load_scenario({}))))
        self._fmu = LoadedFmu(fmu_path)
        self.sha256: str | None = self._fmu.sha256
        self._settings = Settings(fmu_path, self._fmu.description, self._map.parameters)
        try:
            self._outputs, self._inputs = _connect(self._fmu, self._map)
        except InputError:
            self.close()
            raise

    def check(self, jump: Jump) -> None:
        self._settings_for(jump)

    def start(self, jump: Jump) -> ForeignPlant:
        source, settings = jump.scenario.source, self._settings_for(jump)
        self._fmu.start(source, settings)
        plant = ForeignPlant(self._fmu, self._outputs, self._map.constants, self._inputs, settings)
        if abs((x := plant.read()[0]) - jump.start.x) > jump.vehicle.wheelbase:
            raise InputError(
                f"{source}: {self._fmu.archive} starts at x = {x:g} m, but the scenario at {jump.start.x:g} m; "
                "the scenario must describe the FMU's track and launch, and an offset in the map moves the origin"
            )
        return plant

    def close(self) -> None:
        self._fmu.close()

    def _settings_for(self, jump: Jump) -> list[Setting]:
        source, ours, archive = jump.scenario.source, plant_parameters(jump), self._fmu.archive
        own = jump.scenario.plant.parameters
        settings, unused = self._settings.resolve(source, ours, "plant.parameters", own, self._inputs.values())
        ticks = jump.setup.latency / jump.setup.step
        can_split_steps = self._fmu.description.model.coSimulation.canHandleVariableCommunicationStepSize
        if abs(ticks - round(ticks)) > 1e-6 and not can_split_steps:
            raise InputError(
                f"{source}: {archive} needs a fixed step, so controller.latency_ms must be a whole number of steps"
            )
        taken = [name for name in ours if name not in unused]
        share = f"does not take {listed(unused)}"
        if len(taken) < len(unused):
            share = f"takes only {listed(taken)}" if taken else "takes nothing"
        self._settings.account_for(
            source,
            unused,
            f"{share} from the scenario; what it does not take of the car, track and launch "
            "informs only the controller and the scoring",
            "vary plant.parameters, or under [parameters] in the map link it or set it to false",
        )
        return settings


class ForeignPlant:
    """One run. An output that the FMU lacks is NaN."""

    def __init__(
        self,
        fmu: LoadedFmu,
        outputs: dict[str, Port],
        constants: dict[str, float],
        inputs: dict[str, Port],
        settings: Sequence[Setting],
    ) -> None:
        self._fmu, self._outputs, self._inputs = fmu, outputs, inputs
        self._sample = {name: constants.get(name, math.nan) for name in PLANT_OUTPUTS}
        self._reading = fmu.batch([port.element for port in outputs.values()])
        self._writing = fmu.batch([port.element for port in inputs.values()], settings)
        self._time = 0.0

    def read(self) -> Outputs:
        for (name, port), value in zip(self._outputs.items(), self._fmu.read(self._reading), strict=True):
            if not math.isfinite(value) and (name in MEASURED or math.isinf(value)):
                raise SimulationError(f"{self._fmu.archive} gave {port.element.name} = {value} at {self._time:.3f} s")
            self._sample[name] = port.ours(value)
        return tuple(self._sample.values())

    def step(self, command: Command, time: float, duration: float) -> None:
        values = dict(zip(COMMANDS, (*command.torque, *command.brake, command.steer), strict=True))
        self._fmu.step(self._writing, [port.theirs(values[n]) for n, port in self._inputs.items()], time, duration)
        self._time = time + duration


def _connect(fmu: LoadedFmu, plant_map: PlantMap) -> tuple[dict[str, Port], dict[str, Port]]:
    wiring = Wiring(fmu.description)
    read = {name: unit for name, unit in PLANT_OUTPUTS.items() if name not in plant_map.constants}
    outputs, no_outputs = _ports(wiring, read, plant_map.outputs, READABLE)
    inputs, no_inputs = _ports(wiring, COMMANDS, plant_map.inputs, ("input",))
    wiring.refuse_shared(inputs)
    missing = {
        "outputs": [name for name in no_outputs if name in MEASURED],
        "inputs": [name for name in no_inputs if name not in plant_map.inputs],
    }
    problems = [f"it lacks the {kind} {_grouped(names)}" for kind, names in missing.items() if names]
    if problems or wiring.problems:
        raise InputError(
            f"{fmu.archive}: {'; '.join(problems + wiring.problems)}; give its names and units with --plant-map"
        )
    return outputs, inputs


def _ports(
    wiring: Wiring, signals: dict[str, str], links: dict[str, Link | None], causalities: tuple[str, ...]
) -> tuple[dict[str, Port], list[str]]:
    """Those that are linked or have our name, and the names of the rest."""
    ports, absent = {}, []
    for name, unit in signals.items():
        link = links.get(name, Link(name) if wiring.has(name, *causalities) else None)
        if link is None:
            absent.append(name)
        elif port := wiring.connect(link, unit, *causalities):
            ports[name] = port
    return ports, absent


def _grouped(names: Collection[str]) -> str:
    """``position[1,2,3], roll``"""
    indices: dict[str, list[str]] = {}
    for name in names:
        stem, _, index = name.removesuffix("]").partition("[")
        indices.setdefault(stem, []).append(index)
    return ", ".join(f"{stem}[{','.join(parts)}]" if parts[0] else stem for stem, parts in indices.items())

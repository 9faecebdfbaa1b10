"""The self-check from start to end."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from importlib.metadata import version
from itertools import chain

import numpy as np
from scipy.spatial.transform import Rotation

from cosim.inputs.scenario.jump import Jump, prepare
from cosim.inputs.scenario.schema import Scenario
from cosim.inputs.scenario.track import TrackTable
from cosim.slaves.plants.beamng.car import Car
from cosim.slaves.plants.beamng.errors import MissedStartError
from cosim.slaves.plants.beamng.flown import as_flown
from cosim.slaves.plants.beamng.link import Link
from cosim.slaves.plants.beamng.mesh import make_ribbon
from cosim.slaves.plants.beamng.mod import make_mod
from cosim.slaves.plants.beamng.refusals import TICK, check_vehicle, stock
from cosim.slaves.plants.beamng.scene import load_scene
from cosim.slaves.plants.beamng.self_check import in_air, on_ground
from cosim.slaves.plants.beamng.self_check.finding import Finding
from cosim.slaves.plants.beamng.source import BeamNgSource
from pydart import Command

_ALOFT = np.array([0.0, 0.0, 300.0])
_TIMED_TICKS = 20


def self_check(scenario: Scenario) -> Iterator[Finding]:
    """Findings as they come, with this scenario's motor. What leaves nothing to go on with is raised, as in a run."""
    check_vehicle(scenario)
    bench = stock().model_copy(update={"vehicle": scenario.vehicle, "track": TrackTable(ramp="none", bank_deg=8)})
    jump = prepare(as_flown(bench))
    with closing(BeamNgSource()) as source:
        link = source.connect()
        passed = True
        for finding in chain([_version(link)], _in_air(link, jump)):
            passed &= finding.passed
            yield finding
        # Starting on the ground rests on all of these.
        if not passed:
            return
        try:
            car = source.start(jump).car
        except MissedStartError as error:
            yield Finding("track", False, str(error).partition(";")[0])
            return
        for manoeuvre in on_ground.MANOEUVRES:
            yield from manoeuvre(car, jump)


def _version(link: Link) -> Finding:
    simulator = link.simulator
    release = link.ask(
        "asking its version", lambda: simulator.control.queue_lua_command("return beamng_versionb", response=True)
    )
    licensed = bool(simulator.tech_enabled())
    return Finding(
        "version",
        licensed,
        f"BeamNG.{'tech' if licensed else 'drive'} {release} at {link.machine.address}, beamngpy {version('beamngpy')}",
        "put your tech.key in the install folder, and restart the simulator",
    )


def _in_air(link: Link, jump: Jump) -> Iterator[Finding]:
    mod, ribbon = make_mod(jump.truth.vehicle), make_ribbon(jump.track)
    load_scene(link, mod, ribbon)

    def drop(orientation: Rotation) -> Car:
        return Car(link, mod, jump.truth.vehicle, ribbon.origin, _ALOFT, orientation)

    # The car itself raises an error for a wrong part or step.
    car = drop(in_air.LEVEL)
    yield Finding("part", True, mod.name)
    missing = car.missing_parts()
    yield Finding("stock parts", not missing, f"lacks {', '.join(missing)}" if missing else "those of the paper's car")
    start = car.sample.clock
    step = (car.hold(Command(), _TIMED_TICKS).clock - start) / _TIMED_TICKS
    yield Finding("step length", True, f"{step:.5f} s for {TICK} s")
    for manoeuvre in in_air.MANOEUVRES:
        yield from manoeuvre(drop, jump.vehicle)

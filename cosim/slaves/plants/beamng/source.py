"""BeamNG.tech as a rig's source of plants."""

from __future__ import annotations

import logging
from importlib.util import find_spec

from cosim.errors import InputError
from cosim.inputs.scenario.jump import Jump, prepare
from cosim.slaves.plants.beamng.flown import as_flown
from cosim.slaves.plants.beamng.link import Link
from cosim.slaves.plants.beamng.machine import read_machine
from cosim.slaves.plants.beamng.mesh import make_ribbon
from cosim.slaves.plants.beamng.mod import make_mod
from cosim.slaves.plants.beamng.placing import start_car
from cosim.slaves.plants.beamng.plant import BeamNgPlant
from cosim.slaves.plants.beamng.refusals import check_jump, stock
from cosim.slaves.plants.beamng.scene import load_scene


class BeamNgSource:
    """Connects for its first run, and again for the next one after a failure."""

    sha256: str | None = None

    def __init__(self) -> None:
        if not find_spec("beamngpy"):
            raise InputError("the BeamNG backend needs beamngpy: pip install 'dart-cosim[beamng]'")
        self._machine = read_machine()
        self._link: Link | None = None
        self._has_noted_rotor = False

    def as_flown(self, jump: Jump) -> Jump:
        self.check(jump)
        rotor = jump.scenario.vehicle.motor.rotor_inertia_kgm2
        if rotor not in (0, stock().vehicle.motor.rotor_inertia_kgm2) and not self._has_noted_rotor:
            self._has_noted_rotor = True
            logging.getLogger("cosim").warning(
                "note: vehicle.motor.rotor_inertia_kgm2 has no effect in BeamNG, whose motors add no inertia"
            )
        return prepare(as_flown(jump.scenario))

    def check(self, jump: Jump) -> None:
        check_jump(jump)

    def connect(self) -> Link:
        if not (self._link and self._link.is_open):
            self._link = Link(self._machine)
        return self._link

    def start(self, jump: Jump) -> BeamNgPlant:
        self.check(jump)
        link, mod, ribbon = self.connect(), make_mod(jump.truth.vehicle), make_ribbon(jump.track)
        load_scene(link, mod, ribbon)
        return BeamNgPlant(start_car(link, mod, jump, ribbon), jump, ribbon)

    def close(self) -> None:
        if self._link:
            self._link.close()

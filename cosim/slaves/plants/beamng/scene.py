"""A fresh level with the car and the track in it, paused and set to deterministic steps."""

from __future__ import annotations

from cosim.slaves.plants.beamng.errors import SimulatorError
from cosim.slaves.plants.beamng.link import Link
from cosim.slaves.plants.beamng.mesh import Ribbon
from cosim.slaves.plants.beamng.mod import MODEL, Mod
from cosim.slaves.plants.beamng.refusals import TICK

_LEVEL = "smallgrid"
_PARKING = (0.0, -700.0, 0.5)
"""Beside the widest track: deleting a mesh under a car crashes the simulator."""


def load_scene(link: Link, mod: Mod, ribbon: Ribbon) -> None:
    """Each run loads anew, so that it inherits no damage."""
    from beamngpy import Scenario, Vehicle

    simulator = link.simulator
    if link.vehicle:
        link.vehicle.disconnect()
    link.vehicle = Vehicle("dart_cosim_car", model=MODEL, part_config=mod.config)
    scenario = Scenario(_LEVEL, mod.name)
    scenario.add_vehicle(link.vehicle, pos=_PARKING)

    def load() -> None:
        # The last run left it paused, and a scenario starts only once time passes.
        simulator.control.resume()
        scenario.make(simulator)
        simulator.scenario.load(scenario, connect_existing_vehicles=False, connect_player_vehicle=False)
        link.vehicle.connect(simulator)
        simulator.scenario.start()
        simulator.settings.set_deterministic(round(1 / TICK))
        simulator.control.pause()

    link.ask("loading the level", load, slow=True)
    lua = ribbon.lua()
    built = link.ask("building the track", lambda: simulator.control.queue_lua_command(lua, response=True), slow=True)
    if str(built) != str(len(ribbon.strips())):
        raise SimulatorError(f"BeamNG.tech did not build the track (it replied {built!r}); its log has the cause")

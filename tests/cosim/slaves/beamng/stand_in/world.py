"""The requests that the stand-in knows, under their names in the protocol."""

import json
from dataclasses import dataclass

import numpy as np
from beamngpy.connection import Connection

from tests.cosim.slaves.beamng.stand_in import parts, terrain
from tests.cosim.slaves.beamng.stand_in.car import Car
from tests.cosim.slaves.beamng.stand_in.lua import start_lua


@dataclass
class Quirks:
    """Ways in which a real simulator might differ. The factors are on the sign, or the value, of what they name."""

    protocol: str = Connection.PROTOCOL_VERSION
    licensed: bool = True
    step: float = 1
    state: float = 1
    steering: float = 1
    wheels: float = 1
    wheel_inertia: float = 0.89
    unknown_slot: str = ""
    keeps_throttle_filter: bool = False
    spin: float = 1
    motor_order: tuple = (0, 1, 2, 3)


class World:
    def __init__(self, fmu_folder, user, vehicle_port):
        self.fmu_folder, self.user, self.vehicle_port = fmu_folder, user, vehicle_port
        self.quirks, self.engine = Quirks(), start_lua("engine.lua")
        self.scenarios, self.car, self.loads = {}, None, 0
        self.paused, self.deterministic, self.frame_rate = False, False, None

    def Hello(self, _):
        return {"type": "Hello", "protocolVersion": self.quirks.protocol}

    def GetSystemInfo(self, _):
        return {"type": "GetSystemInfo", "tech": self.quirks.licensed, "os": {"type": "linux"}}

    def GetEnvironmentPaths(self, _):
        return {"type": "GetEnvironmentPaths", "home": str(self.user), "user": str(self.user)}

    def CreateScenario(self, request):
        path = f"/levels/{request['level']}/scenarios/{request['name']}.json"
        self.scenarios[path] = json.loads(request["prefab"].splitlines()[0])
        return {"type": "CreateScenario", "result": path}

    def LoadScenario(self, request):
        """As in BeamNG, the meshes of the last scenario stay."""
        self.spawned = spawned = self.scenarios[request["path"]]
        part = parts.installed_part(self.user, spawned["jBeam"], spawned["partConfig"])
        self.car = Car(self.fmu_folder, part, self.quirks)
        self.car.teleport(np.array(spawned["position"]), (0, 0, 0, 1), True, terrain.LEVEL_GROUND)
        self.loads += 1
        return "MapLoaded"

    def GetPlayerVehicleID(self, _):
        return {"type": "getPlayerVehicleID", "id": 1, "vid": self.spawned["name"]}

    def StartVehicleConnection(self, request):
        assert request["vid"] == self.spawned["name"]
        return {"type": "StartVehicleConnection", "vid": request["vid"], "result": self.vehicle_port}

    def StartScenario(self, _):
        assert not self.paused, "a paused scenario never starts"
        return "ScenarioStarted"

    def SetPhysicsDeterministic(self, _):
        self.deterministic = True
        return "SetPhysicsDeterministic"

    def SetPhysicsNonDeterministic(self, _):
        self.deterministic = False
        return "SetPhysicsNonDeterministic"

    def FPSLimit(self, request):
        self.frame_rate = request["fps"]
        return "SetFPSLimit"

    def RemoveFPSLimit(self, _):
        self.frame_rate = None
        return "RemovedFPSLimit"

    def Pause(self, _):
        self.paused = True
        return "Paused"

    def Resume(self, _):
        self.paused = False
        return "Resumed"

    def Teleport(self, request):
        assert request["vehicle"] == self.spawned["name"]
        surface = terrain.surface(terrain.triangles(self.engine))
        self.car.teleport(np.array(request["pos"]), request.get("rot"), request["reset"], surface)
        return {"type": "Teleported", "success": True}

    def Step(self, request):
        steady = self.paused and self.deterministic and self.frame_rate
        for _ in range(request["count"]):
            self.car.step(self.quirks.step / self.frame_rate if steady else 0.067)
        return "Stepped"

    def QueueLuaCommandGE(self, request):
        return _lua_reply("ExecutedLuaChunkGE", request, self.engine.execute(request["chunk"]))

    def QueueLuaCommandVE(self, request):
        return _lua_reply("ExecutedLuaChunkVE", request, self.car.run(request["chunk"]))


def _lua_reply(kind, request, result):
    return {"type": kind, "resp": "nil" if result is None else str(result)} if request["resp"] else kind

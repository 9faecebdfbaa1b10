"""Our FMU as a BeamNG vehicle: nodes instead of a body, mirrored wheels, and steering that is positive right."""

import math

import numpy as np

from cosim.inputs.scenario.jump import prepare
from cosim.inputs.scenario.loader import load_scenario
from cosim.master.signals import OUTPUTS
from cosim.slaves.plants.fmu.instance import FmuPlant
from cosim.slaves.plants.fmu.parameters import plant_parameters, track_table
from pydart import Command
from pydart.constants import GRAVITY
from tests.cosim.slaves.beamng.stand_in import parts
from tests.cosim.slaves.beamng.stand_in.lua import start_lua, xyz

WHEELS = ("FL", "FR", "RL", "RR")
COLUMN = {signal.variable: i for i, signal in enumerate(OUTPUTS)}
RPM = math.pi / 30

# In forward, left and up from the centre of mass. The first four are ref, back, left and up; ref is off centre.
_CORNERS = [(0.9, -0.3, -0.3), (-0.9, -0.3, -0.3), (0.9, 0.3, -0.3), (0.9, -0.3, 0.3)]
BODY = np.array([*_CORNERS, *np.negative(_CORNERS)])


def turned(quaternion, vector):
    """BeamNG's product of a quaternion (x, y, z, w) and a vector."""
    twice = 2 * np.cross(quaternion[:3], vector)
    return vector - quaternion[3] * twice + np.cross(quaternion[:3], twice)


def body_axes(roll, pitch, yaw):
    forward = np.array([math.cos(yaw) * math.cos(pitch), math.sin(yaw) * math.cos(pitch), math.sin(pitch)])
    level_left = np.array([-math.sin(yaw), math.cos(yaw), 0])
    level_up = np.array([-math.cos(yaw) * math.sin(pitch), -math.sin(yaw) * math.sin(pitch), math.cos(pitch)])
    cosine, sine = math.cos(roll), math.sin(roll)
    return np.array([forward, cosine * level_left + sine * level_up, cosine * level_up - sine * level_left])


class Car:
    def __init__(self, fmu_folder, part, quirks):
        self.jump = prepare(load_scenario("steep-lip"))
        self.defaults = plant_parameters(self.jump)
        self.fmu, self.quirks, self.clock = FmuPlant(fmu_folder), quirks, 100.0
        self.motors = [parts.motor_of(part, wheel) for wheel in WHEELS] if part else []
        self.curves = [np.array(motor["torque"][1:]).T for motor, _ in self.motors]
        setup = {"bodyNodes": len(BODY), "radius": self.jump.vehicle.wheel_radius, "section": part.get("dartCosim")}
        setup["parts"] = {name: {} for slot, name in part.get("slots", {}).items() if slot != quirks.unknown_slot}
        self.lua = start_lua("vehicle.lua", setup | {"devices": {name: {} for name in parts.devices(part)}})
        self.globals = self.lua.globals()
        self.wheels = [self.globals.wheels.wheelRotators[self.globals.wheels.wheelRotatorIDs[name]] for name in WHEELS]

    def teleport(self, place, quaternion, reset, surface):
        self.surface = surface
        if reset:
            # A car's own axes are left, back and up.
            self.axes = np.array([turned(np.array(quaternion), axis) for axis in ((0, -1, 0), (1, 0, 0), (0, 0, 1))])
            self.velocity, self.spin, self.wheel_speeds = np.zeros(3), np.zeros(3), np.zeros(4)
            self.globals.electrics["values"] = self.lua.table()
            self.globals.asked.steering = 0
            self.globals.resetMotors()
            for wheel in self.wheels:
                wheel.updateBrake = self.lua.eval("function() return 0 end")
        self.position = place - BODY[0] @ self.axes
        self._restart()

    def step(self, duration):
        asked = self.globals.asked
        push, asked.push = asked.push, None
        if push:
            self.velocity = self.velocity + xyz(push.linear)
            self.spin = self.spin + self.quirks.spin * np.array(xyz(push.angular))
        if push or self.was_pushed or self.rotor_momentum != self._rotor_momentum():
            self._restart(pushed=bool(push))
        torques = [self._torque(i, duration) for i in self.quirks.motor_order] if self.motors else [0.0] * 4
        steer = -self.quirks.steering * asked.steering * self.jump.vehicle.max_steer_angle
        self.fmu.step(Command(torques, [wheel.updateBrake(wheel) for wheel in self.wheels], steer), self.time, duration)
        self.time += duration
        self.clock += duration
        self.drift += self.sideways * duration
        self._read()

    def run(self, chunk):
        if self.has_moved:
            self._publish()
        return self.lua.execute(chunk)

    def _torque(self, i, duration):
        (motor, ratio), (speeds, torques) = self.motors[i], self.curves[i]
        asked = self.globals.electrics["values"][motor["electricsThrottleName"]] or 0
        throttle = self.globals.meanThrottle(motor["name"], asked, duration, self.quirks.keeps_throttle_filter)
        return ratio * throttle * np.interp(abs(self.wheel_speeds[i]) * ratio / RPM, speeds, torques, 0, 0)

    def _rotor_momentum(self):
        """A rotor reacts only if it has nodes to, about the axis from the first to the second."""
        nodes = self.motors and self.globals.powertrain.getDevice(self.motors[0][0]["name"]).torqueReactionNodes
        if not nodes:
            return 0
        motor, ratio = self.motors[0]
        return np.sign(BODY[nodes[1], 1] - BODY[nodes[2], 1]) * ratio * motor.get("inertia", 0.1)

    def _restart(self, pushed=False):
        """The FMU takes a state only at its start: in the air, with no speed along y and one speed for all wheels."""
        forward, left, up = self.axes
        (segments, bank), rates = self.surface, np.clip(self.axes @ self.spin * (1, -1, 1), -20, 20)
        self.was_pushed, self.rotor_momentum, self.time = pushed, self._rotor_momentum(), 0.0
        self.sideways, self.drift = self.velocity[1], 0.0
        start = {
            **dict(zip(("X", "Y", "Z"), self.position, strict=True)),
            **dict(zip(("RollRate", "PitchRate", "YawRate"), rates, strict=True)),
            "Roll": math.atan2(left[2], up[2]),
            "Pitch": math.asin(np.clip(forward[2], -1, 1)),
            "Yaw": math.atan2(forward[1], forward[0]),
            "Speed": self.velocity[0],
            "ClimbRate": self.velocity[2],
            "WheelSpeed": self.wheel_speeds.mean(),
            "InAir": True,
        }
        parameters = self.defaults | track_table(segments) | {f"start{name}": value for name, value in start.items()}
        self.fmu.start(parameters | self._drive() | {"bankAngle": bank})
        self._read()

    def _drive(self):
        """BeamNG's motor has no lag, and its rotor never makes the wheel harder to turn. The curve is in ``_torque``.

        The FMU's rotor adds G·I to the momentum and G²·I to the inertia, so this gear and wheel leave only the first.
        """
        gear = 0.1 if self.rotor_momentum > 0 else 10
        rotor = self.rotor_momentum / (gear - gear**2)
        return {
            **{"gearRatio": gear, "rotorInertia": rotor, "wheelInertia": self.quirks.wheel_inertia - gear**2 * rotor},
            **{"torqueScale": 100, "maxWheelSpeed": 1000, "maxReverseWheelSpeed": 1000, "torqueLag": 0.001},
        }

    def _read(self):
        self.outputs, self.has_moved = np.array(self.fmu.read()), True
        self.position = self._three("position[1]") + np.array([0, self.drift, 0])
        self.velocity = self._three("velocity[1]") + np.array([0, self.sideways, 0])
        self.axes = body_axes(*self._three("roll"))
        self.spin = self._three("rollRate") * (1, -1, 1) @ self.axes
        self.wheel_speeds = self._four("wheelSpeed[1]")

    def _three(self, first):
        return self.outputs[COLUMN[first] :][:3]

    def _four(self, first):
        return self.outputs[COLUMN[first] :][:4]

    def _publish(self):
        self.has_moved = False
        self.globals.state = self.lua.table_from((self._state() * self.quirks.state).tolist())
        for wheel, speed, load, torque in zip(
            self.wheels, self.wheel_speeds, self._four("wheelLoad[1]"), self._four("wheelTorque[1]"), strict=True
        ):
            wheel.angularVelocity = self.quirks.wheels * speed * wheel.wheelDir
            wheel.propulsionTorque, wheel.coreData.brakeTorqueApplied = torque * wheel.wheelDir, 0
            wheel.downForceRaw, wheel.contactMaterialID1 = float(load), 10 if load else -1

    def _state(self):
        """The clock, the pose, and each node's mass, place and velocity. The nodes balance about the FMU's centre."""
        car, steer = self.jump.truth.vehicle, self.outputs[COLUMN["steerAngle"]]
        front = self.jump.vehicle.front_reach
        # The FMU does not report its springs' travel.
        spring_rate = (car.front_spring_rate_npm + car.rear_spring_rate_npm) / 2
        unloading = (car.mass_kg / 4 - car.unsprung_mass_kg) * GRAVITY / spring_rate
        hanging = 0 if self._four("wheelLoad[1]").any() else min(car.droop_travel_m, unloading)
        ends = np.array(
            [
                (x - side * half * math.sin(angle), side * (car.wheel_track_m / 2 + half * math.cos(angle)), 0)
                for x, angle in ((front, steer), (front - car.wheelbase_m, 0))
                for side in (1, -1)
                for half in (0.1, -0.1)
            ]
        ) + np.array([0, 0, car.wheel_radius_m - car.com_height_m - hanging])
        masses = np.repeat([car.mass_kg / len(BODY) - 1, 1], len(BODY))
        places = np.concatenate([BODY, ends]) @ self.axes
        places -= masses @ places / masses.sum()
        velocities = self.velocity + np.cross(self.spin, places)
        # Wheels' nodes move against each other, which is no spin of the body.
        velocities[len(BODY) :] += np.outer([1, -1, -1, 1] * 2, self.axes[2]) * np.repeat(self.wheel_speeds, 2)[:, None]
        nodes = np.column_stack([masses, places - places[0], velocities])
        return np.concatenate([[self.clock], self.position + places[0], self.axes[0], self.axes[2], nodes.ravel()])

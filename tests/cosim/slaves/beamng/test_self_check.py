"""The self-check passes on the stand-in, and finds each quirk that is put into it."""

import pytest

from cosim.slaves.plants.beamng.machine import PREFIX
from cosim.slaves.plants.beamng.self_check import in_air


def failures(output):
    return [line[8:22].strip() for line in output.splitlines() if line.startswith("FAILED")]


def test_all_passes_on_a_simulator_with_the_flips_that_it_needs(stand_in, cli, monkeypatch):
    quirks = stand_in.world.quirks
    quirks.steering = quirks.spin = -1
    monkeypatch.setenv(PREFIX + "FLIP", "steering,rotors,spin")
    status, output, _ = cli("beamng", "check")
    assert (status, failures(output)) == (0, [])
    assert "turning" in output and output.endswith("Every check passed.\n")


@pytest.mark.parametrize(
    ("quirk", "value", "manoeuvre", "failed", "advice"),
    [
        ("steering", -1, in_air.steering, ["steering"], "add steering to"),
        ("wheel_inertia", 1.3, in_air.reaction, ["wheel inertia", "pitch reaction"], "do not trust"),
        ("keeps_throttle_filter", True, in_air.torque_cut, ["torque cut"], "do not trust"),
        ("unknown_slot", "sbr_fueltank", in_air.pose, ["stock parts"], "lacks sbr_battery_40"),
        ("spin", -1, in_air.rotation, ["roll axis", "pitch axis", "yaw axis"], "add spin to"),
        ("wheels", -1, in_air.wheels, ["wheel FL", "wheel FR", "wheel RL", "wheel RR"], "dartMotorRR alone"),
        ("motor_order", (0, 1, 3, 2), in_air.wheels, ["wheel RL", "wheel RR"], "dartMotorRL alone"),
        ("licensed", False, in_air.pose, ["version"], "tech.key"),
    ],
)
def test_a_quirk_is_named_with_what_to_do(stand_in, cli, monkeypatch, quirk, value, manoeuvre, failed, advice):
    setattr(stand_in.world.quirks, quirk, value)
    monkeypatch.setattr(in_air, "MANOEUVRES", [manoeuvre])
    status, output, message = cli("beamng", "check")
    assert (status, failures(output)) == (1, failed)
    assert advice in output and "self-check failed" in message


def test_a_rotor_that_is_made_to_react_is_counted_twice_and_found(stand_in, cli, monkeypatch):
    world, run = stand_in.world, stand_in.world.QueueLuaCommandVE
    reacting = "powertrain.getDevice('dartMotorFL').torqueReactionNodes = {2, 0, 1} "
    world.QueueLuaCommandVE = lambda request: run(request | {"chunk": reacting + request["chunk"]})
    monkeypatch.setattr(in_air, "MANOEUVRES", [in_air.reaction])
    status, output, _ = cli("beamng", "check")
    assert (status, failures(output)) == (1, ["pitch reaction"])
    assert f"as of {0.89 + 7.6 * 0.1:.2f} kg" in output  # BeamNG's default rotor, geared


def test_a_move_that_stops_the_car(stand_in, cli, monkeypatch):
    world, teleport = stand_in.world, stand_in.world.Teleport
    world.Teleport = lambda request: teleport({"rot": (0, 0, -(0.5**0.5), 0.5**0.5)} | request | {"reset": True})
    monkeypatch.setattr(in_air, "MANOEUVRES", [in_air.moving])
    status, output, _ = cli("beamng", "check")
    assert (status, failures(output)) == (1, ["moving"])


def test_a_track_that_is_not_solid(stand_in, cli, monkeypatch):
    stand_in.world.engine.execute("be.reloadCollision = function() end")
    monkeypatch.setattr(in_air, "MANOEUVRES", [])
    status, output, _ = cli("beamng", "check")
    assert (status, failures(output)) == (1, ["track"])

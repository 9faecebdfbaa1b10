"""Our frame against what is known of BeamNG's, without the stand-in."""

import pytest
from beamngpy import angle_to_quat
from scipy.spatial.transform import Rotation

from cosim.slaves.plants.beamng.car import teleport_quaternion


@pytest.mark.parametrize(("our_yaw", "beamngs_yaw"), [(0, 270), (-90, 0), (90, 180)])
def test_headings_are_those_of_beamngpy(our_yaw, beamngs_yaw):
    ours = Rotation.from_quat(teleport_quaternion(Rotation.from_euler("z", our_yaw, degrees=True)))
    assert (ours.inv() * Rotation.from_quat(angle_to_quat((0, 0, beamngs_yaw)))).magnitude() < 1e-9

"""Against a real BeamNG.tech that has the mod of `dart-cosim beamng mod`. See docs/beamng.md."""

import os

import numpy as np
import pytest

import cosim
from cosim.inputs.scenario.loader import load_scenario
from cosim.slaves.plants.beamng.self_check.sequence import self_check
from pydart.constants import GRAVITY

pytestmark = pytest.mark.skipif(
    os.environ.get("DART_COSIM_BEAMNG_LIVE") != "1", reason="DART_COSIM_BEAMNG_LIVE=1 says that a simulator is set up"
)


def test_the_self_check_passes_and_a_jump_is_ballistic():
    """One test, as there is one simulator."""
    assert [finding for finding in self_check(load_scenario("steep-lip")) if not finding.passed] == []
    result = cosim.run("steep-lip", backend="beamng")
    assert result.summary["takeoff"]["speed_mps"] == pytest.approx(result.scenario.launch.speed_mps, rel=0.1)
    flight = result.trace[result.trace.phase == "flight"]
    assert 2 * np.polyfit(flight.time_s, flight.z_m, 2)[0] == pytest.approx(-GRAVITY, rel=0.05)

"""The triangles that our Lua builds, against the track."""

import math
from itertools import pairwise

import numpy as np
import pytest

from cosim.slaves.plants.beamng.mesh import make_ribbon
from pydart import Segment, Track, TrackShape
from tests.cosim.slaves.beamng.stand_in import terrain
from tests.cosim.slaves.beamng.stand_in.lua import start_lua


def survey(count):
    x = 0.25 * np.arange(count)
    points = list(zip(x.tolist(), (3 * np.sin(x / 20)).tolist(), strict=True))
    segments = [Segment(x0, z0, math.atan2(z1 - z0, x1 - x0)) for (x0, z0), (x1, z1) in pairwise(points)]
    return Track((*segments, Segment(*points[-1])), lip_x=30, landing_zone=(40, 90), start_x=0, bank=-0.1)


def build(track, engine=None):
    """The triangles in the banked track's own axes."""
    engine, ribbon = engine or start_lua("engine.lua"), make_ribbon(track)
    engine.execute(ribbon.lua())
    corners = terrain.triangles(engine)
    assert corners[..., 2].min() > 0
    x, y, z = np.moveaxis(corners - ribbon.origin, -1, 0)
    return np.stack([x, *track.across_and_above(y, z)], axis=-1)


TRACKS = {
    **{
        f"{ramp}-{landing}": TrackShape(ramp=ramp, landing=landing, bank=0.3).build()
        for ramp, landing in (("tabletop", "flat"), ("kicker", "valley"), ("kicker", "hill"), ("tabletop", "gap"))
    },
    "survey": survey(5000),
}


@pytest.mark.parametrize("track", TRACKS.values(), ids=TRACKS)
def test_the_surface_is_whole_faces_up_and_lies_within_a_millimetre_of_the_track(track):
    corners = build(track)
    normals = terrain.outward(corners)
    top, is_edge = corners[normals[:, 2] > 0.01], normals[:, 2] <= 0.01
    middles = (top + np.roll(top, 1, axis=1)).reshape(-1, 3) / 2
    middles = middles[~np.isin(middles[:, 0].round(6), [round(edge.x, 6) for edge in track.edges])]
    assert max(abs(z - track.height(x)) * math.cos(track.slope(x)) for x, _, z in middles.tolist()) < 1.001e-3
    length, width, _ = np.ptp(top.reshape(-1, 3), axis=0)
    assert np.ptp(top[..., 0], axis=1).sum() == pytest.approx(2 * length)
    assert width > track.width and top[..., 0].min() < track.start_x < track.landing_zone[1] < top[..., 0].max()
    # A face looks back at the car, and a drop away from it.
    facing = [math.copysign(1, edge.before - edge.after) for edge in track.edges for _ in range(2)]
    assert normals[is_edge, 0] == pytest.approx(facing)


def test_the_last_runs_track_goes_and_other_meshes_stay():
    engine = start_lua("engine.lua")
    engine.execute("createObject('ProceduralMesh'):registerObject('somebody_elses')")
    build(TRACKS["survey"], engine)
    assert np.array_equal(build(TRACKS["kicker-hill"], engine), build(TRACKS["kicker-hill"]))
    assert engine.globals().objects["somebody_elses"]

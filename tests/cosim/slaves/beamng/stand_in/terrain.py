"""From the triangles that the engine was given back to the FMU's lines and arcs."""

import math

import numpy as np

from pydart import Segment
from tests.cosim.slaves.beamng.stand_in.lua import xyz

LEVEL_GROUND = (Segment(0.0, 0.0),), 0.0


def triangles(engine):
    """Those that collide. A triangle runs clockwise as seen from outside, like those of BeamNG's own cube."""
    found = []
    for solid in engine.globals().solid.values():
        mesh = solid.mesh
        points = np.array([xyz(point) for point in mesh.verts.values()]) + xyz(solid.position)
        normals = np.array([xyz(normal) for normal in mesh.normals.values()])
        faces = np.array([(corner.v, corner.n, corner.u) for corner in mesh.faces.values()], dtype=int)
        assert faces.min() >= 0 and faces[:, 2].max() < len(mesh.uvs)
        corners = points[faces[:, 0]].reshape(-1, 3, 3)
        assert (np.sum(outward(corners) * normals[faces[::3, 1]], axis=1) > 0.999).all(), "normals against the winding"
        found.append(corners)
    return np.concatenate(found) if found else np.empty((0, 3, 3))


def outward(corners):
    normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 1] - corners[:, 0])
    return normals / np.linalg.norm(normals, axis=1, keepdims=True)


def surface(corners):
    """The segments and the bank of the triangles that face up."""
    normals = outward(corners)
    corners, normals = corners[normals[:, 2] > 0.01], normals[normals[:, 2] > 0.01]
    if not len(corners):
        return LEVEL_GROUND
    assert corners[..., 2].min() > 0, "a mesh is under the level's ground"
    bank = math.atan2(-normals[0, 1], normals[0, 2])
    side_view = corners[..., 0] + 1j * (corners[..., 2] * math.cos(bank) - corners[..., 1] * math.sin(bank))
    ends = np.take_along_axis(side_view, np.argsort(side_view.real)[:, ::2], axis=1)
    chords = ends[np.unique(ends[:, 0].real, return_index=True)[1]]
    assert len(corners) == 2 * len(chords) and np.allclose(chords[1:, 0].real, chords[:-1, 1].real), "a hole"
    return tuple(_segments(chords)), bank


def _segments(chords):
    """Three chords or more on one circle are an arc. So the stand-in's car does not feel the facets."""
    first = 0
    while first < len(chords):
        start, end = chords[first]
        last, curvature = first, 0.0
        if first + 2 < len(chords):
            curvature = _curvature(start, end, chords[first + 1, 1])
            while (
                last + 1 < len(chords)
                and abs(chords[last + 1, 0] - chords[last, 1]) < 1e-6
                and abs(_curvature(start, end, chords[last + 1, 1]) - curvature) < 1e-6
            ):
                last += 1
        if last < first + 2 or abs(curvature) < 1e-9:
            last, curvature = first, 0.0
        slope = np.angle(end - start) - math.asin(curvature * abs(end - start) / 2)
        yield Segment(start.real, start.imag, slope, curvature)
        first = last + 1


def _curvature(a, b, c):
    return 2 * math.sin(np.angle((c - b) / (b - a))) / abs(c - a)

"""A plane through a 3-D snapshot, which can be sampled and drawn as a 2-D snapshot can."""
from __future__ import annotations

import numpy as np

from .snapshots import VORTICITY_COMPONENTS, Body, Level, Snapshot
from .tables import Array, ResultsError

# The axes along a picture's width and height, by the plane's normal.
PLANES = {"z": "xy", "y": "xz", "x": "zy"}


def cut_faces(faces: Array, axis: int, position: float) -> Array:
    """Where triangles cross a plane, indexed [segment, end, axis]. A corner on the plane counts as above it."""
    start, end = faces, np.roll(faces, -1, axis=1)
    crosses = (start[..., axis] < position) != (end[..., axis] < position)
    start, end = start[crosses], end[crosses]
    share = (position - start[:, axis]) / (end[:, axis] - start[:, axis])
    segments: Array = (start + share[:, None] * (end - start)).reshape(-1, 2, faces.shape[-1])
    return segments


def encloses(segments: Array, x: Array, y: Array) -> Array:
    """Whether each point of the grid x × y is inside closed curves, by the crossings to its left. Indexed [y, x]."""
    inside = np.zeros((len(y), len(x)), dtype=bool)
    (x0, y0), (x1, y1) = segments[:, 0].T, segments[:, 1].T
    for row, height in enumerate(y):
        crosses = (y0 < height) != (y1 < height)
        places = x0[crosses] + (height - y0[crosses]) * (x1 - x0)[crosses] / (y1 - y0)[crosses]
        inside[row] = np.searchsorted(np.sort(places), x) % 2 == 1
    return inside


def centre_of(snapshot: Snapshot) -> Array:
    """Of the bounds of the largest body, or else of the finest level."""
    clouds = [body["vertices"] for body in snapshot.bodies.values() if "vertices" in body]
    if not clouds:
        return np.array([(axis[0] + axis[-1]) / 2 for axis in snapshot.levels[0].axes])
    largest = max(clouds, key=lambda cloud: float(np.ptp(cloud, axis=0).max()))
    centre: Array = (largest.min(axis=0) + largest.max(axis=0)) / 2
    return centre


class Slice(Snapshot):
    """The plane at `position` along the axis `normal`; by default through the largest body.

    Its `vorticity` is the component along that axis, which comes from the velocity if it is not stored. Each body that
    it cuts has `section`, the segments of the cut.
    """

    def __init__(self, whole: Snapshot, normal: str = "z", position: float | None = None) -> None:
        if whole.dimension != 3 or normal not in PLANES:
            raise ResultsError(f"{whole.path}: has no slice normal to {normal!r}; give x, y or z, and a 3-D snapshot")
        vars(self).update(vars(whole))
        self.whole, self.normal, self.axis_names = whole, "xyz".index(normal), PLANES[normal]
        self.position = float(centre_of(whole)[self.normal]) if position is None else position
        cell = np.diff(whole.levels[0].axes[self.normal][:2]).sum()
        self.place = f"{normal} = {0 if abs(self.position) < 0.01 * cell else self.position:.4g}"
        across, up = ("xyz".index(name) for name in self.axis_names)
        self.freestream = whole.freestream[[across, up]]
        self._stored = [index for index, level in enumerate(whole.levels)
                        if level.axes[self.normal][0] <= self.position <= level.axes[self.normal][-1]]
        if not self._stored:
            raise ResultsError(f"{whole.path}: the plane {self.place} lies outside the flow")
        derived = {"vorticity"} if "speed" in whole.fields else set()
        self.levels = [Level(level.axes[across], level.axes[up], level.fields | derived)
                       for level in (whole.levels[index] for index in self._stored)]
        self.bodies = {}
        for name, body in whole.bodies.items():
            section = cut_faces(body.faces, self.normal, self.position)[..., [across, up]]
            if len(section):
                self.bodies[name] = Body(name, body.solid, {"section": section, "outline": section.reshape(-1, 2)})

    def _curl(self, level: int) -> Array:
        across, up = (self.field("uvw"["xyz".index(name)], level) for name in self.axis_names)
        curl: Array = np.gradient(up, self.levels[level].x, axis=1) - np.gradient(across, self.levels[level].y, axis=0)
        return curl if self.normal == 2 else -curl

    def field(self, name: str, level: int = 0) -> Array:
        """A field on the plane, linear between the two layers of vertices beside it."""
        if name == "vorticity" and name in self.fields - self.whole.fields:
            return self._curl(level)
        stored = self._stored[level]
        known = self.whole.levels[stored].axes[self.normal]
        place = float(np.interp(self.position, known, np.arange(len(known))))
        below = min(int(place), len(known) - 2)
        index = [slice(None)] * 3
        index[2 - self.normal] = slice(below, below + 2)
        part = self.whole.part(VORTICITY_COMPONENTS[self.normal] if name == "vorticity" else name, stored, tuple(index))
        low, high = np.moveaxis(part, 2 - self.normal, 0)
        values: Array = low + (place - below) * (high - low)
        return values.T if self.normal == 0 else values


def planar(snapshot: Snapshot, normal: str = "z") -> Snapshot:
    """A 2-D snapshot as it is, or the usual slice of a 3-D one."""
    return Slice(snapshot, normal) if snapshot.dimension == 3 and snapshot.levels else snapshot

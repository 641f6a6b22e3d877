"""The bodies of a 3-D flow, with its vortices as surfaces of constant Q coloured by the speed."""
from __future__ import annotations

from itertools import permutations, product
from typing import Iterator, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.ticker import MaxNLocator

from .fields import LOOKS, time_title
from .options import Limits, Options, limits_of
from .scene import FROM_UPSTREAM, draw_faces, face_normals, subdivide
from .snapshots import Snapshot
from .style import Picture, new_figure
from .tables import Array
from .views import WAKE_LEVEL

MOST_VERTICES = 4e6  # of a level; a larger one is thinned
MOST_TRIANGLES = 4e5  # likewise
THRESHOLD = 0.02  # the usual Q, over the 99th percentile of its positive values on the finest level
BODY_COLOUR = 0.85, 0.85, 0.85

# A cell as six tetrahedra, each a path along its edges from the lowest corner to the highest: [6, corner, axis].
TETRAHEDRA = np.array([np.cumsum([[0, 0, 0], *np.eye(3, dtype=int)[list(order)]], axis=0)
                       for order in permutations(range(3))])

# By how many of a tetrahedron's corners are below the level, with those first: the edges that each triangle joins.
TRIANGLES = {1: [[(0, 1), (0, 2), (0, 3)]], 3: [[(0, 3), (1, 3), (2, 3)]],
             2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]]}


def isosurface(values: Array, level: float) -> Array:
    """Marching tetrahedra. The triangles' corners are in units of the array's indices: [triangle, corner, axis]."""
    above = values > level
    sizes = [size - 1 for size in values.shape]
    corners = [above[k:k + sizes[0], j:j + sizes[1], i:i + sizes[2]] for k, j, i in product((0, 1), repeat=3)]
    cells = np.argwhere(np.any(corners, axis=0) & ~np.all(corners, axis=0))
    places = (cells[:, None, None] + TETRAHEDRA).reshape(-1, 4, 3)
    heights = values[tuple(np.moveaxis(places, 2, 0))] - level
    order = heights.argsort(axis=1)
    heights, places = np.take_along_axis(heights, order, axis=1), np.take_along_axis(places, order[..., None], axis=1)
    below = np.count_nonzero(heights <= 0, axis=1)
    faces = []
    for count, triangles in TRIANGLES.items():
        height, place = heights[below == count], places[below == count]
        for edges in triangles:
            low, high = np.transpose(edges)
            share = height[:, low] / (height[:, low] - height[:, high])
            faces.append(place[:, low] + share[..., None] * (place[:, high] - place[:, low]))
    return np.concatenate(faces)


def trilinear(values: Array, places: Array) -> Array:
    """An array at places that are in units of its indices."""
    low = np.clip(places.astype(int), 0, np.array(values.shape) - 2)
    share = places - low
    total: Array = sum(np.where(corner, share, 1 - share).prod(axis=1) * values[tuple((low + corner).T)]
                       for corner in np.array(list(product((0, 1), repeat=3))))
    return total


class Surfaces(NamedTuple):
    faces: Array
    normals: Array
    speeds: Array  # 0 if the snapshot has no velocity


def least_stride(snapshot: Snapshot) -> int:
    return int(np.ceil((np.prod([len(axis) for axis in snapshot.levels[0].axes]) / MOST_VERTICES) ** (1 / 3)))


def level_surfaces(snapshot: Snapshot, index: int, q: float, stride: int) -> Surfaces:
    """Those of one level, but for the part that a finer level holds."""
    thinned = (slice(None, None, stride),) * 3
    values = np.nan_to_num(snapshot.part("q_criterion", index, thinned)).T
    origin = np.array([axis[0] for axis in snapshot.levels[index].axes])
    cell = stride * np.array([axis[1] - axis[0] for axis in snapshot.levels[index].axes])
    faces = isosurface(values, q)
    if index > 0:
        low, high = np.array([axis[::stride][[0, -1]] for axis in snapshot.levels[index - 1].axes]).T
        centres = origin + cell * faces.mean(axis=1)
        faces = faces[np.any((centres < low) | (centres > high), axis=1)]
    centres = faces.mean(axis=1)
    normals = np.stack([trilinear(np.gradient(values, cell[axis], axis=axis), centres) for axis in range(3)], axis=1)
    speeds = snapshot.part("speed", index, thinned).T if "speed" in snapshot.fields else np.zeros_like(values)
    return Surfaces(origin + cell * faces, normals, trilinear(speeds, centres))


def vortex_surfaces(snapshot: Snapshot, q: float) -> Surfaces:
    stride = least_stride(snapshot)
    while True:
        parts = [level_surfaces(snapshot, index, q, stride) for index in range(len(snapshot.levels[:WAKE_LEVEL + 1]))]
        found = Surfaces(*(np.concatenate(arrays) for arrays in zip(*parts)))
        if len(found.faces) <= MOST_TRIANGLES or min(map(len, snapshot.levels[0].axes)) <= 4 * stride:
            return found
        stride += 1


def usual_q(snapshot: Snapshot) -> float:
    """Without dimensions. Infinite if nothing rotates."""
    values = snapshot.part("q_criterion", 0, (slice(None, None, least_stride(snapshot)),) * 3)
    positive = values[values > 0]
    if not len(positive):
        return np.inf
    return float(f"{LOOKS['q_criterion'].scale(snapshot) * THRESHOLD * np.percentile(positive, 99):.1g}")


def speed_limits(speeds: Array) -> Limits:
    """Round numbers that hold nearly all of them."""
    if not speeds.any():
        return 0, 1
    ticks = MaxNLocator(nbins=8).tick_values(*np.percentile(speeds, [1, 99]))
    return ticks[0], ticks[-1]


def draw_vortices(axes: Axes, snapshot: Snapshot, q: float | None = None,
                  limit: float | Limits | None = None) -> ScalarMappable:
    """Draw a 3-D snapshot's bodies, and the surfaces where Q·L²/U² is `q`. Returns their colours, for a colour bar.

    The colours span the speeds from 0 to `limit`, or (low, high), over U. Both are chosen if left out.
    """
    surfaces = vortex_surfaces(snapshot, (q or usual_q(snapshot)) / LOOKS["q_criterion"].scale(snapshot))
    speeds = LOOKS["speed"].scale(snapshot) * surfaces.speeds
    colours = ScalarMappable(Normalize(*limits_of("speed", limit or speed_limits(speeds))), LOOKS["speed"].colours)
    cell = np.diff(snapshot.levels[0].x[:2]).sum() * least_stride(snapshot)
    bodies = np.concatenate([np.empty((0, 3, 3)), *(subdivide(body.faces, cell) for body in snapshot.bodies.values())])
    draw_faces(axes, np.concatenate([surfaces.faces, bodies]),
               np.concatenate([colours.to_rgba(speeds)[:, :3], np.tile(BODY_COLOUR, (len(bodies), 1))]),
               FROM_UPSTREAM, np.concatenate([surfaces.normals, face_normals(bodies)]))
    return colours


def vortex_pictures(snapshot: Snapshot, options: Options = Options()) -> Iterator[Picture]:
    if "q_criterion" not in snapshot.fields:
        return
    q = options.limits["q_criterion"][1] if "q_criterion" in options.limits else usual_q(snapshot)
    if not np.isfinite(q):
        return
    figure = new_figure(4)
    axes = figure.add_subplot()
    colours = draw_vortices(axes, snapshot, q, options.limits.get("speed"))
    axes.set_title(f"{time_title(snapshot)}, {LOOKS['q_criterion'].label} = {q:g}", loc="left")
    if "speed" in snapshot.fields:
        figure.colorbar(colours, ax=axes, label=LOOKS["speed"].label, shrink=0.7, aspect=25)
    yield Picture("vortices", figure, f"Vortices at t = {snapshot.time:.4g}, as surfaces of constant Q-criterion. "
                  "--limits q_criterion=N draws those of another value.")

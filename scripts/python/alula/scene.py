"""Shaded triangles in three dimensions, drawn from back to front on ordinary axes."""
from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from .tables import Array

LIGHT = np.array([-0.35, 0.55, 0.76])  # to the right, up, and toward the eye
AMBIENT = 0.5


def camera(azimuth: float, elevation: float) -> Array:
    """The picture's right, up and outward directions, as rows. At 0° and 0°, x is to the right and y is up."""
    turn, tilt = np.radians([azimuth, elevation])
    right = np.array([np.cos(turn), 0, np.sin(turn)])
    outward = np.array([-np.sin(turn) * np.cos(tilt), np.sin(tilt), np.cos(turn) * np.cos(tilt)])
    return np.array([right, np.cross(outward, right), outward])


FROM_UPSTREAM = camera(30, 25)
OPPOSITE_SIDES = camera(35, 45), camera(215, -45)


def subdivide(faces: Array, longest: float) -> Array:
    """Halve triangles until no side is longer, since large ones cannot be sorted by depth."""
    done = []
    while len(faces):
        sides = np.linalg.norm(np.roll(faces, -1, axis=1) - faces, axis=2)
        is_long = sides.max(axis=1) > longest
        done.append(faces[~is_long])
        order = (sides[is_long].argmax(axis=1)[:, None] + np.arange(3)) % 3
        a, b, c = np.take_along_axis(faces[is_long], order[..., None], axis=1).swapaxes(0, 1)
        faces = np.concatenate([np.stack([a, (a + b) / 2, c], axis=1), np.stack([(a + b) / 2, b, c], axis=1)])
    return np.concatenate(done) if done else faces


def face_normals(faces: Array) -> Array:
    normals: Array = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
    return normals


def draw_compass(axes: Axes, view: Array) -> None:
    for name, direction in zip("xyz", view[:2].T):
        axes.annotate(f"${name}$", (20, 20), 30 * direction, xycoords="axes points",
                      textcoords="offset points", ha="center", va="center", annotation_clip=False,
                      arrowprops={"arrowstyle": "<-", "linewidth": 0.7, "shrinkA": 6, "shrinkB": 0,
                                  "mutation_scale": 6, "patchA": None, "relpos": (0.5, 0.5), "color": "0.4"})


def draw_faces(axes: Axes, faces: Array, colours: Array, view: Array, normals: Array | None = None,
               ambient: float = AMBIENT) -> None:
    """`faces` is indexed [triangle, corner, axis], with a row of `colours` for each. Both sides are lit alike."""
    seen = faces @ view.T
    normals = (face_normals(faces) if normals is None else normals) @ view.T
    lit = np.abs(normals @ LIGHT) / np.maximum(np.linalg.norm(normals, axis=1), np.finfo(float).tiny)
    order = np.argsort(seen[..., 2].mean(axis=1))
    shaded = (colours[:, :3] * (ambient + (1 - ambient) * np.minimum(lit, 1))[:, None])[order]
    # Edges in the faces' own colours hide the seams between them.
    axes.add_collection(PolyCollection(seen[order, :, :2], facecolors=shaded, edgecolors=shaded, linewidths=0.25,
                                       joinstyle="round", rasterized=True))
    axes.margins(0.06)
    axes.autoscale_view()
    axes.set_aspect("equal", adjustable="datalim")
    axes.set_axis_off()
    draw_compass(axes, view)

"""Choosing what part of the flow to show, and the range of its colours."""
from __future__ import annotations

import numpy as np
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from .slices import encloses
from .snapshots import Box, Snapshot
from .tables import Array

SURVEY_POINTS = 300  # along each side of a view
WAKE_LEVEL = 2  # the wide view reaches to this level's edge, four times as far as the finest's
VISIBLE = 0.1  # vorticity below this fraction of the colours' range is too pale to need showing
FLATTEST = 0.42  # the least ratio of a view's short side to its long one


def grid_in(view: Box, columns: int, rows: int) -> tuple[Array, Array]:
    """The centres of the pixels of an image of the view."""
    return (view.left + view.width * (np.arange(columns) + 0.5) / columns,
            view.bottom + view.height * (np.arange(rows) + 0.5) / rows)


def survey(snapshot: Snapshot, name: str, view: Box) -> tuple[Array, Array]:
    """Points that cover the view, outside the bodies, and a field at them."""
    x, y = grid_in(view, SURVEY_POINTS, SURVEY_POINTS)
    points = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2)
    values = snapshot.sample(name, x, y).ravel()
    kept = np.isfinite(values)
    for body in snapshot.bodies.values():
        if body.solid and "section" in body:
            kept &= np.logical_not(encloses(body["section"], x, y).ravel())
        elif body.solid:
            outline = body["outline"]
            near = kept & np.all((points >= outline.min(axis=0)) & (points <= outline.max(axis=0)), axis=1)
            kept[near] = ~Path(outline).contains_points(points[near])
    return points[kept], values[kept]


def colour_limit(values: Array, percentile: float) -> float:
    """A round number that this share of the notable values stay under, so that thin shear layers do not set it."""
    sizes = np.abs(values)
    if not sizes.any():
        return 1.0
    notable = sizes[sizes >= 0.02 * np.percentile(sizes, 99.9)]
    limit = np.percentile(notable, percentile) or sizes.max()
    return float(MaxNLocator(nbins=1, steps=[1, 1.5, 2, 3, 4, 5, 6, 8, 10]).tick_values(0, limit)[-1])


def stretch(low: float, high: float, length: float, floor: float, ceiling: float) -> tuple[float, float]:
    """An interval of that length about the middle of [low, high], moved and cut to fit in [floor, ceiling]."""
    length = min(length, ceiling - floor)
    start = min(max((low + high - length) / 2, floor), ceiling - length)
    return start, start + length


def frame(points: Array, bounds: Box) -> Box:
    """A well-shaped view of the points, with a margin, inside the bounds."""
    (left, bottom), (right, top) = points.min(axis=0), points.max(axis=0)
    longest = max(right - left, top - bottom, 0.05 * bounds.width)
    width, height = (max(side + 0.25 * longest, FLATTEST * 1.25 * longest) for side in (right - left, top - bottom))
    width = max(width, height) if bounds.width >= bounds.height else width
    return Box(*stretch(left, right, width, bounds.left, bounds.right),
               *stretch(bottom, top, height, bounds.bottom, bounds.top))


def choose_view(snapshot: Snapshot, level: int = 0) -> Box:
    """The bodies and the vorticity within one level; all of it if it is the whole domain."""
    bounds = snapshot.levels[level].box
    if len(snapshot.levels) == 1 or "vorticity" not in snapshot.fields:
        return bounds
    points, vorticity = survey(snapshot, "vorticity", bounds)
    shown = [points[np.abs(vorticity) > VISIBLE * colour_limit(vorticity, 85)]]
    shown += [body["outline"] for body in snapshot.bodies.values()]
    everything = np.concatenate(shown)
    everything = everything[np.isfinite(everything).all(axis=1)]
    return frame(everything, bounds) if len(everything) else bounds


def wide_view(snapshot: Snapshot) -> Box:
    return choose_view(snapshot, min(WAKE_LEVEL, len(snapshot.levels) - 1))

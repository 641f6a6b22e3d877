"""The pressure coefficient along each body, and in 3-D the shear stress too."""
from __future__ import annotations

from typing import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from .fields import LOOKS, colour_map
from .scene import OPPOSITE_SIDES, draw_faces
from .snapshots import Body, Snapshot
from .style import Picture, literal, new_figure, panels
from .tables import Array
from .views import colour_limit

MOST_BODIES = 12


def draw_solid(axes: Axes, body: Body) -> None:
    """Against x, as for an airfoil: the outline is cut at its foremost and hindmost points."""
    (x, y), cp = body["surface_position"].T, body["cp"][:, 0]
    order = np.roll(np.arange(len(x)), -int(x.argmin()))
    back = int(x[order].argmax())
    sides = [order[:back + 1], np.append(order[back:], order[0])]
    anticlockwise = np.dot(x, np.roll(y, -1)) > np.dot(y, np.roll(x, -1))
    if anticlockwise:
        sides.reverse()
    for side, label, dashes in zip(sides, ("upper", "lower"), ("-", "--")):
        axes.plot(x[side], cp[side], label=label, linestyle=dashes)
    axes.set_xlabel("$x$")


def draw_thin(axes: Axes, body: Body) -> None:
    """Against arc length, with each side of an open body named by the way it mostly faces."""
    along_x, along_y = body["surface_normal"].mean(axis=0)
    facing, labels = (along_y, ("upper", "lower")) if abs(along_y) >= abs(along_x) else (along_x, ("right", "left"))
    if body.closed:
        facing, labels = 1, ("outer", "inner")
    for side, label, dashes in zip((0, 1) if facing > 0 else (1, 0), labels, ("-", "--")):
        axes.plot(body["arc_length"], body["cp"][:, side], label=label, linestyle=dashes)
    axes.set_xlabel("arc length")


def seen_pressure(body: Body, view: Array) -> Array:
    """At each point, on the side that faces the eye."""
    is_front = body.solid | (body["surface_normal"] @ view[2] >= 0)
    return np.where(is_front, body["cp"][:, 0], body["cp"][:, 1])


def friction(snapshot: Snapshot, body: Body) -> Array:
    """The size of the traction along the surface, over ½ρU²."""
    traction, normal = body["traction"], body["surface_normal"]
    shear = traction - np.sum(traction * normal, axis=1, keepdims=True) * normal
    coefficient: Array = LOOKS["pressure"].scale(snapshot) * np.linalg.norm(shear, axis=1)
    return coefficient


def spatial_picture(snapshot: Snapshot, bodies: list[Body]) -> Picture:
    views = OPPOSITE_SIDES
    triangles = [body["surface_triangles"].astype(int) for body in bodies]
    faces = np.concatenate([body["surface_position"][own] for body, own in zip(bodies, triangles)])
    rows = {"pressure": [[seen_pressure(body, view) for body in bodies] for view in views],
            "speed": [[friction(snapshot, body) for body in bodies]] * len(views)}
    figure = new_figure(5)
    for pair, (look, row), label in zip(figure.subplots(2, 2), rows.items(), ("$C_p$", "$C_f$")):
        values = np.array([np.concatenate([at[own].mean(axis=1) for at, own in zip(seen, triangles)]) for seen in row])
        high = colour_limit(values[np.isfinite(values)], 99)
        low = -high if look == "pressure" else 0
        colours = ScalarMappable(Normalize(low, high), colour_map(look, low, high).with_extremes(bad="0.82"))
        for axes, view, shown in zip(pair, views, values):
            draw_faces(axes, faces, colours.to_rgba(shown), view, ambient=0.8)
        figure.colorbar(colours, ax=pair, label=label, shrink=0.85)
    return Picture("surface", figure, f"Pressure and friction coefficients on the bodies at t = {snapshot.time:.4g}, "
                   "from opposite sides. A sheet shows the pressure on the side in view, and the friction of both.")


def surface_pictures(snapshot: Snapshot) -> Iterator[Picture]:
    bodies = [body for body in snapshot.bodies.values() if "cp" in body and len(body["cp"]) > 1]
    if not bodies:
        return
    if snapshot.dimension == 3:
        yield spatial_picture(snapshot, bodies)
        return
    figure, grid = panels(min(len(bodies), MOST_BODIES), columns=2, height=2.4, share_x=False)
    for axes, body in zip(grid, bodies):
        (draw_solid if body.solid else draw_thin)(axes, body)
        axes.legend()
        axes.set_title(literal(body.name))
        axes.set_ylabel("$C_p$")
        axes.invert_yaxis()
    rest = f" Only the first {MOST_BODIES} bodies are shown." if len(bodies) > MOST_BODIES else ""
    caption = f"Surface pressure coefficient at t = {snapshot.time:.4g}, with suction upwards.{rest}"
    yield Picture("surface", figure, caption)

"""The deformed meshes of soft solids, and their stress."""
from __future__ import annotations

from typing import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from .options import Options
from .snapshots import Body, Snapshot
from .style import Picture, panels
from .tables import Array


def draw_mesh(axes: Axes, body: Body, colour: str = "0.25") -> None:
    """The sides of the elements. Each is stored as four cells, whose first corners are its own."""
    sides = body["mesh_position"][body["mesh_cells"].astype(int)[:, [1, 0, 3]]]
    axes.add_collection(LineCollection(sides, colors=colour, linewidths=0.3, zorder=3))


def largest_shear(body: Body) -> Array:
    """Half the difference of the principal stresses, which no pressure changes."""
    xx, yy, xy = body["stress"].T
    shear: Array = np.hypot((xx - yy) / 2, xy)
    return shear


def stress_pictures(snapshot: Snapshot, options: Options = Options()) -> Iterator[Picture]:
    solids = [body for body in snapshot.bodies.values() if "stress" in body]
    if not solids:
        return
    figure, (axes,) = panels(1, height=4)
    low, high = options.limits.get("stress", (0, max(largest_shear(body).max() for body in solids) or 1))
    for body in solids:
        triangles = body["mesh_cells"].astype(int)[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3)
        colours = axes.tripcolor(*body["mesh_position"].T, triangles, largest_shear(body), shading="gouraud",
                                 vmin=low, vmax=high, rasterized=True)
        draw_mesh(axes, body, "white")
    axes.set(aspect="equal", adjustable="datalim", xlabel="$x$", ylabel="$y$")
    if options.view:
        axes.set(adjustable="box", xlim=options.view[:2], ylim=options.view[2:])
    figure.colorbar(colours, ax=axes, label="largest shear stress")
    yield Picture("stress", figure, f"The solids' meshes and elastic stress at t = {snapshot.time:.4g}.")

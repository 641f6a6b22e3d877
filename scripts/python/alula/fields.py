"""Pictures of the flow: the nested levels composited into one image, with the bodies on top."""
from __future__ import annotations

from typing import Iterator, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from .options import MAGNITUDES, Limits, OptionError, Options, limits_of
from .snapshots import Box, Snapshot
from .stress import draw_mesh
from .style import WIDTH, Picture, new_figure
from .views import choose_view, colour_limit, grid_in, survey, wide_view


class Look(NamedTuple):
    """A field is shown without dimensions: factor · value · U^velocity_power · L^length_power · ρ^density_power."""
    title: str
    label: str
    factor: float
    velocity_power: int
    length_power: int
    colours: str
    percentile: float  # of the notable values, that the colours span
    density_power: int = 0

    def scale(self, snapshot: Snapshot) -> float:
        return (self.factor * snapshot.reference_velocity ** self.velocity_power
                * snapshot.reference_length ** self.length_power * snapshot.density ** self.density_power)


LOOKS = {
    "vorticity": Look("Vorticity", r"$\omega L/U$", 1, -1, 1, "RdBu_r", 85),
    "pressure": Look("Pressure coefficient", "$C_p$", 2, -2, 0, "PuOr_r", 99, density_power=-1),
    "speed": Look("Speed", r"$|\mathbf{u}|/U$", 1, -1, 0, "viridis", 99),
    "streamfunction": Look("Streamfunction", r"$\psi/(UL)$", 1, -1, -1, "BrBG", 100),
    "u": Look("Velocity along x", "$u/U$", 1, -1, 0, "RdBu_r", 99),
    "v": Look("Velocity along y", "$v/U$", 1, -1, 0, "RdBu_r", 99),
}


def draw_bodies(axes: Axes, snapshot: Snapshot) -> None:
    """Draw every body's true outline: filled if it is solid, else as a heavier line."""
    for body in snapshot.bodies.values():
        outline = body["outline"]
        x, y = (np.vstack([outline, outline[:1]]) if body.closed else outline).T
        if "mesh_cells" in body:
            draw_mesh(axes, body)
        if body.solid:
            axes.fill(x, y, facecolor="0.82", edgecolor="black", linewidth=0.7, linestyle="-", zorder=2)
        else:
            axes.plot(x, y, color="black", linewidth=1.6, linestyle="-", solid_capstyle="round", zorder=3)


def field_limit(snapshot: Snapshot, name: str, view: Box) -> float:
    look = LOOKS[name]
    return colour_limit(look.scale(snapshot) * survey(snapshot, name, view)[1], look.percentile)


def colour_map(name: str, low: float, high: float) -> Colormap:
    """A signed field keeps its pale colour at zero, so limits that are not symmetric use only part of the map."""
    whole: Colormap = matplotlib.colormaps[LOOKS[name].colours]
    if name in MAGNITUDES or low == -high:
        return whole
    return ListedColormap(whole(0.5 + np.linspace(low, high, whole.N) / (2 * max(abs(low), abs(high)))))


def draw_field(axes: Axes, snapshot: Snapshot, name: str = "vorticity", view: Box | None = None,
               limit: float | Limits | None = None, pixels: int = 1200) -> AxesImage:
    """Draw a field, made dimensionless by the reference scales, and the bodies. Returns the image, for a colour bar.

    `view` is (left, right, bottom, top), and the colours span ±`limit`, or (low, high); both are chosen if left out.
    The image has `pixels` along its longer side.
    """
    view = Box(*view) if view else choose_view(snapshot)
    per_length = pixels / max(view.width, view.height)
    x, y = grid_in(view, max(2, round(per_length * view.width)), max(2, round(per_length * view.height)))
    values = snapshot.sample(name, x, y)
    low, high = limits_of(name, limit or field_limit(snapshot, name, view))
    image = axes.imshow(LOOKS[name].scale(snapshot) * values, extent=view, origin="lower",
                        cmap=colour_map(name, low, high), vmin=low, vmax=high)
    draw_bodies(axes, snapshot)
    axes.set(xlim=view[:2], ylim=view[2:], xlabel="$x$", ylabel="$y$")
    return image


def time_title(snapshot: Snapshot) -> str:
    return f"$t$ = {snapshot.time:.4g}"


def field_figure(snapshot: Snapshot, name: str, view: Box, limit: float | Limits | None = None,
                 title: str = "") -> Figure:
    """The layout is fixed by the view's shape alone, so the frames of a movie do not shake."""
    left, right, below, above, tallest, bar = 0.75, 0.95, 0.5, 0.32, 5.0, 0.13  # inches
    per_length = min((WIDTH - left - right) / view.width, tallest / view.height)
    width, height = per_length * view.width, per_length * view.height
    figure = new_figure(below + height + above, left + width + right, layout=None)
    whole = np.tile(figure.get_size_inches(), 2)
    axes = figure.add_axes(np.array([left, below, width, height]) / whole)
    image = draw_field(axes, snapshot, name, view, limit, round(max(axes.bbox.size)))
    axes.set_title(title or time_title(snapshot), loc="left")
    axes.tick_params(direction="out", top=False, right=False)
    figure.colorbar(image, cax=figure.add_axes(np.array([left + width + bar, below, bar, height]) / whole),
                    label=LOOKS[name].label, extend="max" if name in MAGNITUDES and image.norm.vmin <= 0 else "both",
                    ticks=MaxNLocator(nbins=5, steps=[1, 2, 2.5, 5, 10]))
    return figure


def shown_fields(snapshot: Snapshot, options: Options = Options()) -> list[str]:
    """The usual three and any that was given limits or, if the snapshot has none of them, whatever it has."""
    stored = [name for name in LOOKS if name in snapshot.fields]
    return [name for name in stored if name in ("vorticity", "pressure", "speed", *options.limits)] or stored


def check_options(snapshot: Snapshot, options: Options) -> None:
    """Refuse limits for a field that the snapshot lacks, and a view that would be empty."""
    stored = snapshot.fields | {"stress" for body in snapshot.bodies.values() if "stress" in body}
    for name in options.limits:
        if name not in stored:
            raise OptionError(f"{snapshot.path}: holds no {name} for --limits; write --limits FIELD=LOW,HIGH with one "
                              f"of its fields: {', '.join(sorted(stored)) or 'it has none'}")
    if (view := options.view) and snapshot.fields:
        box = snapshot.levels[-1].box
        if view.left >= box.right or view.right <= box.left or view.bottom >= box.top or view.top <= box.bottom:
            raise OptionError(f"{snapshot.path}: --view lies outside the flow; choose one within "
                              f"{','.join(f'{side:.6g}' for side in box)}")


def field_pictures(snapshot: Snapshot, options: Options = Options()) -> Iterator[Picture]:
    if not snapshot.fields:
        return
    view = options.view or choose_view(snapshot)
    for name in shown_fields(snapshot, options):
        limits = options.limits.get(name)
        yield Picture(name, field_figure(snapshot, name, view, limits),
                      f"{LOOKS[name].title} at t = {snapshot.time:.4g}.")
        if name == "vorticity" and (wide := wide_view(snapshot)).width * wide.height > 2 * view.width * view.height:
            yield Picture("wake", field_figure(snapshot, name, wide, limits),
                          "Vorticity farther out, on the coarser levels.")


def mean_pictures(mean: Snapshot, options: Options = Options()) -> Iterator[Picture]:
    if not mean.fields:
        return
    view, note = options.view or choose_view(mean), " Bodies are drawn where they ended." if mean.bodies else ""
    for name in shown_fields(mean, options):
        caption = "Magnitude of the mean velocity." if name == "speed" else f"{LOOKS[name].title}, averaged over time."
        yield Picture(f"mean-{name}", field_figure(mean, name, view, options.limits.get(name), "time average"),
                      caption + note)

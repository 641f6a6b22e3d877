"""Pictures of the flow: the nested levels composited into one image, with the bodies on top."""
from __future__ import annotations

from typing import Iterator, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Colormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from .options import MAGNITUDES, Limits, OptionError, Options, limits_of
from .slices import encloses, planar
from .snapshots import Body, Box, Snapshot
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
    "w": Look("Velocity along z", "$w/U$", 1, -1, 0, "RdBu_r", 99),
    "q_criterion": Look("Q-criterion", "$Q L^2/U^2$", 1, -2, 2, "RdBu_r", 85),
}
SECTION_POINTS = 400  # along each side of the grid on which a body's section is filled


def draw_section(axes: Axes, body: Body) -> None:
    """The cut of a 3-D body is loose segments, which may make several curves, one inside another."""
    if body.solid:
        x, y = np.linspace(body["outline"].min(axis=0), body["outline"].max(axis=0), SECTION_POINTS).T
        if (inside := encloses(body["section"], x, y)).any():
            axes.contourf(x, y, inside.astype(float), levels=[0.5, 1.5], colors=["0.82"], zorder=2)
    axes.add_collection(LineCollection(body["section"], colors="black", linewidths=0.7 if body.solid else 1.6,
                                       capstyle="round", zorder=3))


def draw_bodies(axes: Axes, snapshot: Snapshot) -> None:
    """Draw every body's true outline: filled if it is solid, else as a heavier line."""
    for body in planar(snapshot).bodies.values():
        if "section" in body:
            draw_section(axes, body)
            continue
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
    The image has `pixels` along its longer side. Of a 3-D snapshot it shows a Slice, by default the one normal to z.
    """
    snapshot = planar(snapshot)
    view = Box(*view) if view else choose_view(snapshot)
    per_length = pixels / max(view.width, view.height)
    x, y = grid_in(view, max(2, round(per_length * view.width)), max(2, round(per_length * view.height)))
    values = snapshot.sample(name, x, y)
    low, high = limits_of(name, limit or field_limit(snapshot, name, view))
    image = axes.imshow(LOOKS[name].scale(snapshot) * values, extent=view, origin="lower",
                        cmap=colour_map(name, low, high), vmin=low, vmax=high)
    draw_bodies(axes, snapshot)
    axes.set(xlim=view[:2], ylim=view[2:], xlabel=f"${snapshot.axis_names[0]}$", ylabel=f"${snapshot.axis_names[1]}$")
    return image


def place_title(snapshot: Snapshot) -> str:
    return f", ${snapshot.place[0]}${snapshot.place[1:]}" if snapshot.place else ""


def time_title(snapshot: Snapshot) -> str:
    return f"$t$ = {snapshot.time:.4g}" + place_title(snapshot)


def field_label(snapshot: Snapshot, name: str) -> str:
    return LOOKS[name].label.replace(r"\omega", rf"\omega_{snapshot.place[0]}" if snapshot.place else r"\omega")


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
                    label=field_label(snapshot, name),
                    extend="max" if name in MAGNITUDES and image.norm.vmin <= 0 else "both",
                    ticks=MaxNLocator(nbins=5, steps=[1, 2, 2.5, 5, 10]))
    return figure


def shown_fields(snapshot: Snapshot, options: Options = Options()) -> list[str]:
    """The usual three and any that was given limits or, if the snapshot has none of them, whatever it has."""
    stored = [name for name in LOOKS if name in snapshot.fields]
    return [name for name in stored if name in ("vorticity", "pressure", "speed", *options.limits)] or stored


def check_options(snapshot: Snapshot, options: Options) -> None:
    """Refuse limits for a field that the snapshot lacks, and a view that would be empty."""
    stored = planar(snapshot).fields | {"stress" for body in snapshot.bodies.values() if "stress" in body}
    for name in options.limits:
        if name not in stored:
            raise OptionError(f"{snapshot.path}: holds no {name} for --limits; write --limits FIELD=LOW,HIGH with one "
                              f"of its fields: {', '.join(sorted(stored)) or 'it has none'}")
    if (view := options.view) and snapshot.fields:
        box = snapshot.levels[-1].box
        if view.left >= box.right or view.right <= box.left or view.bottom >= box.top or view.top <= box.bottom:
            raise OptionError(f"{snapshot.path}: --view lies outside the flow; choose one within "
                              f"{','.join(f'{side:.6g}' for side in box)}")


def planes(snapshot: Snapshot, options: Options) -> Iterator[tuple[Snapshot, Box, str, str]]:
    """What to draw of a snapshot, each with its view and the endings of its files' names and captions."""
    if not snapshot.fields:
        return
    first = planar(snapshot)
    yield first, options.view or choose_view(first), "", f" The plane is {first.place}." if first.place else ""
    if snapshot.dimension == 3:
        second = planar(snapshot, "y")
        yield second, choose_view(second), "-xz", f" The plane is {second.place}."


def field_pictures(snapshot: Snapshot, options: Options = Options()) -> Iterator[Picture]:
    for plane, view, suffix, note in planes(snapshot, options):
        for name in shown_fields(plane, options):
            limits = options.limits.get(name)
            yield Picture(name + suffix, field_figure(plane, name, view, limits),
                          f"{LOOKS[name].title} at t = {plane.time:.4g}.{note}")
            if name == "vorticity" and (wide := wide_view(plane)).width * wide.height > 2 * view.width * view.height:
                yield Picture("wake" + suffix, field_figure(plane, name, wide, limits),
                              f"Vorticity farther out, on the coarser levels.{note}")


def mean_pictures(mean: Snapshot, options: Options = Options()) -> Iterator[Picture]:
    for plane, view, suffix, note in planes(mean, options):
        note += " Bodies are drawn where they ended." if plane.bodies else ""
        title = "time average" + place_title(plane)
        for name in shown_fields(plane, options):
            text = "Magnitude of the mean velocity." if name == "speed" else f"{LOOKS[name].title}, averaged over time."
            yield Picture(f"mean-{name}{suffix}", field_figure(plane, name, view, options.limits.get(name), title),
                          text + note)

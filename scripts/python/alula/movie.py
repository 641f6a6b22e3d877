"""Animating the snapshots: as MP4 where ffmpeg can make one, else as GIF."""
from __future__ import annotations

import io
import shutil
import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from statistics import median_high
from typing import Iterator

import numpy as np
from PIL import Image

from .fields import draw_field, field_figure, field_limit, shown_fields, time_title
from .options import Options
from .slices import planar
from .snapshots import Box, Snapshot
from .tables import Array
from .views import choose_view

MOVIE_DPI = 140
SECONDS = 8  # how long a movie lasts, if that gives a frame rate between the next two
SLOWEST, FASTEST = 4, 25
SURVEYED = 5  # the snapshots that choose the view and the colours


def grid_corner(snapshot: Snapshot) -> Array:
    return np.repeat([snapshot.levels[0].x[0], snapshot.levels[0].y[0]], 2)


def movie_views(snapshots: list[Snapshot], surveyed: list[Snapshot]) -> dict[Snapshot, Box]:
    """One view, fixed to the grid, that holds what the surveyed snapshots show."""
    views = np.array([choose_view(snapshot) - grid_corner(snapshot) for snapshot in surveyed])
    view = np.where([True, False, True, False], views.min(axis=0), views.max(axis=0))
    return {snapshot: Box(*(view + grid_corner(snapshot))) for snapshot in snapshots}


def frames(snapshots: list[Snapshot], options: Options = Options()) -> Iterator[Image.Image]:
    """One range of colours serves every frame. A view that the user gives is fixed in the laboratory."""
    snapshots = [planar(snapshot) for snapshot in snapshots]
    name = shown_fields(snapshots[-1])[0]
    surveyed = snapshots[::-max(1, len(snapshots) // SURVEYED)]
    views = dict.fromkeys(snapshots, options.view) if options.view else movie_views(snapshots, surveyed)
    limit = options.limits.get(name) or median_high(field_limit(each, name, views[each]) for each in surveyed)
    # One figure is redrawn, since setting a new one's labels would take most of the time.
    figure = field_figure(snapshots[0], name, views[snapshots[0]], limit)
    figure.set_dpi(MOVIE_DPI)
    axes = figure.axes[0]
    for snapshot in snapshots:
        for artist in [*axes.images, *axes.patches, *axes.lines, *axes.collections]:
            artist.remove()
        draw_field(axes, snapshot, name, views[snapshot], limit, round(max(axes.bbox.size)))
        axes.set_title(time_title(snapshot), loc="left")
        figure.canvas.draw()
        yield Image.fromarray(np.asarray(figure.canvas.buffer_rgba())).convert("RGB")


def encode_gif(images: Iterator[Image.Image], rate: float) -> bytes:
    paletted = (image.quantize(method=Image.MAXCOVERAGE) for image in images)
    data = io.BytesIO()
    next(paletted).save(data, "GIF", save_all=True, append_images=paletted, duration=round(1000 / rate), loop=0)
    return data.getvalue()


def encode_mp4(images: Iterator[Image.Image], rate: float) -> bytes | None:
    """None if there is no ffmpeg, or it has no H.264."""
    if not shutil.which("ffmpeg"):
        return None
    with tempfile.TemporaryDirectory() as directory:
        path = Path(directory) / "movie.mp4"
        command = ["ffmpeg", "-loglevel", "quiet", "-f", "image2pipe", "-c:v", "ppm", "-framerate", f"{rate:g}",
                   "-i", "-", "-vf", "crop=trunc(iw/2)*2:trunc(ih/2)*2", "-c:v", "libx264", "-pix_fmt", "yuv420p",
                   str(path)]
        with suppress(BrokenPipeError), subprocess.Popen(command, stdin=subprocess.PIPE) as encoder:
            for image in images:
                image.save(encoder.stdin, "PPM")
        return path.read_bytes() if encoder.returncode == 0 else None


def make_movie(snapshots: list[Snapshot], options: Options = Options()) -> tuple[str, bytes]:
    """The movie's file name and its contents."""
    rate = min(max(len(snapshots) / SECONDS, SLOWEST), FASTEST)
    mp4 = encode_mp4(frames(snapshots, options), rate)
    return ("movie.mp4", mp4) if mp4 else ("movie.gif", encode_gif(frames(snapshots, options), rate))

"""Soft solids."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from alula.style import panels

from .lab import Finding, Lab, Settings

WANG = "Wang 2021"


def cavity(lab: Lab) -> Iterator[Finding]:
    """One period of the lid, with the cell and the step halved together."""
    figure, (axes,) = panels(1, height=3)
    paths = []
    for cells in lab.choose((16, 32, 64), (32, 64, 128)):
        history = lab.run(f"n{cells}", "cavity-solid", {"parameters.cells": cells}).history
        path = history["block.center_x"] + 1j * history["block.center_y"]
        paths.append(np.interp(np.linspace(1, 40, 40), history["time"], path))
        axes.plot(path.real, path.imag, label=f"{cells} cells")
        drift = 100 * np.abs(history["block.area"] / 0.13**2 - 1).max()
        yield Finding(f"{cells} cells: change of area, %", drift, bounds=(0, 0.5))
        yield Finding(f"{cells} cells: most Newton iterations", history["iterations"].max(), (3, 4), WANG, (0, 4))
    changes = np.abs(np.diff(paths, axis=0)).max(axis=1)
    yield Finding("largest change in the path, first refinement", changes[0])
    yield Finding("the same, second refinement", changes[1], bounds=(0, changes[0]))
    axes.set(xlabel="$x$", ylabel="$y$", aspect="equal")
    axes.legend()
    lab.save(figure)


def stiff_disc(lab: Lab) -> Iterator[Finding]:
    stiff: Settings = {"bodies.disc.solid.c1": 1000}
    rigid: Settings = {
        "bodies.disc.solid": None, "bodies.disc.density": 2, "bodies.disc.motion": {"y": "free"}, "time.step": None}
    for cells in lab.choose((16,), (16, 24, 32)):
        grid = {"grid.spacing": f"1/{cells}", "time.end": 3}
        soft = lab.run(f"solid{cells}", "settling-soft-disc", {**grid, **stiff}).history["disc.center_y"][-1]
        hard = lab.run(f"rigid{cells}", "settling-soft-disc", {**grid, **rigid}).history["disc.y"][-1]
        yield Finding(f"{cells} cells across: fall ÷ a rigid disc's", soft / hard, bounds=(0.97, 1.03))

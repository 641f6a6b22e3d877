"""Bodies that meet."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from alula.style import panels

from .lab import Finding, Lab

UHLMANN = "Uhlmann 2005"
DIAMETER = 0.25
HEIGHTS = {"leading": 4.5, "trailing": 5.0}


def published_kiss(lab: Lab) -> float:
    """When the published discs have a tenth of a diameter left to close, before their speeds meet."""
    leading, trailing = (lab.curve(f"*fig6b-{name}-particle.csv") for name in HEIGHTS)
    if leading is None or trailing is None:
        return np.inf
    time = np.linspace(0.1, 0.2, 1001)
    closing = np.interp(time, *trailing[:, np.argsort(trailing[0])])
    closing -= np.interp(time, *leading[:, np.argsort(leading[0])])
    closed = np.cumsum(closing[:int(np.argmax(closing < 0))]) * (time[1] - time[0])
    return float(time[np.argmax(closed[-1] - closed < 0.1 * DIAMETER)])


def two_discs(lab: Lab) -> Iterator[Finding]:
    """Speeds are compared from t = 0.02, before which the published curves are too coarse, until either pair is a
    tenth of a diameter apart."""
    history = lab.run("discs", "two-discs", lab.choose({"grid.spacing": 1 / 64}, {})).history
    time = history["time"]
    across = history["trailing.x"] - history["leading.x"] + 0.002
    above = history["trailing.y"] + HEIGHTS["trailing"] - history["leading.y"] - HEIGHTS["leading"]
    gap = np.hypot(across, above) / DIAMETER - 1
    own_kiss = time[np.argmax(gap < 0.1)]
    drafting = (time > 0.02) & (time < min(own_kiss, published_kiss(lab)))
    figure, (axes,) = panels(1)
    for name, height in HEIGHTS.items():
        speed = -history[f"{name}.y_rate"]
        axes.plot(time, speed, label=name)
        if (curve := lab.curve(f"*fig6b-{name}-particle.csv")) is not None:
            axes.plot(*curve, "k.")
            published = np.interp(time, *curve[:, np.argsort(curve[0])])
            yield Finding(f"{name} disc: largest relative difference in speed",
                          np.abs(speed / published - 1)[drafting].max(), source=UHLMANN, bounds=(0, 0.05))
        yield Finding(f"{name} disc: last height, in radii", 2 * (height + history[f"{name}.y"][-1]) / DIAMETER,
                      bounds=(0.99, 1.01))
    yield Finding("time at which the gap is 0.1 D", own_kiss)
    yield Finding("the same of the published pair", published_kiss(lab), source=UHLMANN)
    yield Finding("time at which they touch", time[np.argmax(history["leading.contact_fy"] != 0)])
    yield Finding("deepest overlap, in diameters", max(-gap.min(), 0), bounds=(0, 1e-3))
    yield Finding("how far their line turns as they tumble, degrees",
                  np.degrees(np.abs(np.arctan2(across, above))).max(), bounds=(90, 180))
    axes.set(xlabel="time, s", ylabel="speed of fall, cm/s")
    axes.legend()
    lab.save(figure)

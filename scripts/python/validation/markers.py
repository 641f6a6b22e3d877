"""The measurements behind the default `inset` and `marker_spacing`."""
from __future__ import annotations

from typing import Iterator

import numpy as np

from .lab import Finding, Lab, Settings


def started_cylinder_impulse(radius: float, layer: float) -> float:
    """Stokes's impulse for a cylinder that one implicit viscous step brings to unit speed, inside fluid included."""
    t = np.linspace(0, 8, 4001)
    integrand = np.exp(-radius / layer * (np.cosh(t) - 1)) * np.where(t == 0, 0.5, 1)
    k1_over_k0 = (integrand * np.cosh(t)).sum() / integrand.sum()
    return float(np.pi * radius**2 * (2 + 4 * layer / radius * k1_over_k0))


def thickness(lab: Lab, name: str, layer: float, settings: Settings, radius: int = 30) -> float:
    """By how many cells the radius that explains the measured impulse exceeds the markers', with ℓ² = νΔt/2."""
    run = lab.run(
        name, "cylinder-start", {
            "flow": {"viscosity": 20 * layer**2, "freestream": [1, 0]}, "time": {"step": 0.1, "end": 0.1}, "grid": {
                "x": [-64, 64], "y": [-64, 64], "spacing": 1, "levels": 6}, "bodies.cylinder.position": [0.23, 0.37],
            "bodies.cylinder.shape.diameter": 2 * radius, "bodies.cylinder.shape.inset": 0, **settings})
    radii = np.linspace(radius / 2, radius + 2, 171)
    impulses = [started_cylinder_impulse(trial, layer) for trial in radii]
    return float(np.interp(0.1 * run.history["cylinder.fx"][0], impulses, radii) - radius)


def inset(lab: Lab) -> Iterator[Finding]:
    for kernel in "yang3", "roma3", "peskin4":
        for interpolation in ("kernel", "bilinear", "vertex") if kernel == "roma3" else ("kernel", "bilinear"):
            coupling = {"kernel": kernel, "interpolation": interpolation}
            yield Finding(f"thickness of {kernel}, {interpolation}",
                          thickness(lab, f"{kernel}-{interpolation}", 8, {"coupling": coupling}))
    for cells in 0, 0.35:
        solid = {"bodies.cylinder.solid": {"c1": 1000, "clamp": 1}, "flow.freestream": ["10*t", 0]}
        yield Finding(f"thickness of a solid with inset {cells}",
                      thickness(lab, f"solid{cells}", 6, {**solid, "bodies.cylinder.shape.inset": cells}, radius=12))
    yield Finding("thickness of idw", thickness(lab, "idw", 8, {"coupling": {"kernel": "idw", "method": "exact"}}))


def spacing(lab: Lab) -> Iterator[Finding]:
    """Leakage shows as a thinner body in a nearly inviscid step; poor conditioning as marker forces that cancel."""
    for cells in 1, 1.25, 1.5, 1.75, 2:
        markers = {"bodies.cylinder.shape.marker_spacing": cells}
        yield Finding(f"{cells} cells: thickness in an inviscid step", thickness(lab, f"start{cells}", 0.15, markers))
        run = lab.run(
            f"tow{cells}", "cylinder-start", {
                "flow": {"reynolds": 200}, "time": {"step": 0.005, "end": 1}, "bodies.cylinder.motion": {
                    "x": "-t", "y": "0.1*t"}, "grid": {"x": [-1.8, 1], "y": [-1, 1], "spacing": 0.03125, "levels": 4},
                **markers})
        time, drag = run.history["time"][50:], run.history["cd"][50:]
        noise = np.std(drag - np.polyval(np.polyfit(time, drag, 4), time)) / drag.mean()
        yield Finding(f"{cells} cells: noise in a towed cylinder's drag, %", 100 * noise)
        forces = run.snapshot().bodies["cylinder"]["force"]
        yield Finding(f"{cells} cells: Σ|marker force| over |force|",
                      np.hypot(*forces.T).sum() / np.hypot(*forces.sum(axis=0)))

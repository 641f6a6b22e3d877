"""The hinged ellipses of Nair & Goza 2022, section 5.1, over their first period."""
from __future__ import annotations

from typing import Iterator

import numpy as np

import alula

from .lab import Finding, Lab, Settings, mid_step

SOURCE = "Nair & Goza 2022"
COLUMNS = {"angle": "passive.angle", "lift": "cl"}


def flap_once(lab: Lab, name: str, case: int, spacing: float, settings: Settings | None = None) -> alula.Run:
    return lab.run(name, f"hinged-ellipses-{case}",
                   {"parameters.spacing": spacing, "time.end": 1, "output.average_from": 0, **(settings or {})})


def discrepancy(run: alula.Run, reference: alula.Run, column: str) -> float:
    """The r.m.s. difference, in percent of the reference's r.m.s."""
    times, reference_times = (mid_step(each) if column == "cl" else each.history["time"] for each in (run, reference))
    expected = np.interp(times, reference_times, reference.history[column])
    return float(100 * np.linalg.norm(run.history[column] - expected) / np.linalg.norm(expected))


def convergence(lab: Lab) -> Iterator[Finding]:
    spacings = lab.choose((0.084, 0.042, 0.021), (0.042, 0.021, 0.0105))
    runs = {spacing: flap_once(lab, f"h{spacing}", 1, spacing) for spacing in spacings}
    coarse, middle, fine = runs.values()
    published = {"angle": {0.042: 8.07, 0.021: 2.75}, "lift": {0.042: 17.95, 0.021: 9.79}}
    for name, column in COLUMNS.items():
        for spacing in spacings[:2]:
            theirs = published[name].get(spacing)
            yield Finding(f"{name}: h = {spacing} against {spacings[2]}, %", discrepancy(runs[spacing], fine, column),
                          theirs, f"{SOURCE}, against h = 0.00525" if theirs else "")
    order = np.log2(discrepancy(coarse, middle, "passive.angle") / discrepancy(middle, fine, "passive.angle"))
    # A smoothed delta function is of first order at a wall and the flow solver is of second, so the order lies between.
    yield Finding("angle: order", order, 1.53, SOURCE, (1, 2))
    lift = runs[0.042].history["cl"]
    jitter = 100 * np.sqrt(np.mean(np.diff(lift, 2)**2) / 6 / np.mean(lift**2))
    yield Finding("jitter in lift at h = 0.042, %", jitter, bounds=(0, 1.5))
    yield Finding("most iterations in a step", max(run.history["iterations"].max() for run in runs.values()), 3,
                  SOURCE, (1, 3))


def bilinear(drop_tolerance: float) -> Settings:
    return {"coupling.interpolation": "bilinear", "coupling.drop_tolerance": drop_tolerance}


def coupling(lab: Lab) -> Iterator[Finding]:
    """Tables 3 and 4, which were made at h = 0.0105."""
    spacing = lab.choose(0.042, 0.021)
    for case, errors in (1, (0.20, 1.80)), (2, (0.88, 3.03)):
        exact = flap_once(lab, f"case{case}-exact", case, spacing, {"coupling.method": "exact"})
        paper = flap_once(lab, f"case{case}-drop0.007", case, spacing, bilinear(0.007))
        defaults = flap_once(lab, f"case{case}-defaults", case, spacing)
        for (name, column), error in zip(COLUMNS.items(), errors):
            yield Finding(f"case {case}, {name}: bilinear against exact, %", discrepancy(paper, exact, column), error,
                          SOURCE)
            yield Finding(f"case {case}, {name}: defaults against exact, %", discrepancy(defaults, exact, column),
                          bounds=(0, error))

    finest = flap_once(lab, "case1-drop0.000875", 1, spacing, bilinear(0.000875))
    for drop, errors in (0.0035, (0.088, 0.68)), (0.007, (0.13, 0.98)), (0.014, (0.17, 1.35)):
        run = flap_once(lab, f"case1-drop{drop}", 1, spacing, bilinear(drop))
        for (name, column), error in zip(COLUMNS.items(), errors):
            yield Finding(f"{name}: ε = {drop} against 0.000875, %", discrepancy(run, finest, column), error, SOURCE)

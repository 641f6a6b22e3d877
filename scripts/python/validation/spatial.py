"""Flows in three dimensions."""
from __future__ import annotations

from typing import Iterator

import numpy as np

import alula
from alula.style import panels

from .lab import Finding, Lab, Settings, mid_step, near, whole_cycles

JOHNSON = "Johnson & Patel 1999"
SHEDDING = "Johnson & Patel 1999; Kim, Kim & Choi 2001; Constantinescu & Squires 2003"


def sphere(lab: Lab) -> Iterator[Finding]:
    cells = lab.choose(16, 24)
    run = lab.run(f"n{cells}", "sphere", {"grid.spacing": f"1/{cells}", "time.end": 25})
    yield near("Cd", run.history["cd"][-1], 1.087, 0.015, JOHNSON)
    x = np.linspace(0.6, 2.5, 1901)
    u = alula.Slice(run.snapshot(), "z", 0).sample("u", x, np.zeros(1))[0]
    yield near("wake length", x[np.flatnonzero(u < 0)[-1]] - 0.5, 0.88, 0.06, JOHNSON)


def sphere_shedding(lab: Lab) -> Iterator[Finding]:
    cells = lab.choose(24, 32)
    run = lab.run(f"n{cells}", "sphere-shedding", {"grid.spacing": f"1/{cells}"})
    weights, frequency = whole_cycles(run, "cl")
    yield near("mean Cd", float(weights @ run.history["cd"]), 0.656, 0.03, SHEDDING)
    lift = np.hypot(weights @ run.history["cl"], weights @ run.history["cz"])
    yield Finding("mean Cl", float(lift), (0.065, 0.069), SHEDDING, (0.055, 0.079))
    yield Finding("Strouhal number", frequency, (0.134, 0.137), SHEDDING, (0.96 * 0.134, 1.04 * 0.137))


def torus(lab: Lab) -> Iterator[Finding]:
    spacing = lab.choose(0.1, 0.05)
    methods: dict[str, Settings] = {"corrected": {}, "explicit": {"coupling.method": "explicit"}}
    for name, settings in methods.items():
        run = lab.run(f"{name}-h{spacing}", "torus", {"grid.spacing": spacing, **settings})
        yield Finding(f"Cd, {name}", run.history["cd"][-1], (1.315, 1.335), "Wu, Du & Shu, Table 6",
                      (0.97 * 1.315, 1.03 * 1.335))


def finite_plate(lab: Lab) -> Iterator[Finding]:
    cells = lab.choose(16, 25)
    run = lab.run(f"n{cells}", "finite-plate", {"grid.spacing": f"1/{cells}"})
    yield near("Cd", run.history["cd"][-1], 0.64, 0.1, "Taira et al. 2007")
    yield near("Cl", run.history["cl"][-1], 0.76, 0.1, "Taira et al. 2007")


def taylor_green(lab: Lab) -> Iterator[Finding]:
    """Its bound is that the finest grid is the nearest."""
    published, source = 0.012856, "Dairay et al. 2017"
    figure, (axes,) = panels(1, height=2.6)
    errors = []
    for cells in lab.choose([24, 32, 48], [32, 64, 128]):
        run = lab.run(f"n{cells}", "taylor-green", {"parameters.cells": cells})
        time = mid_step(run)[1:]
        dissipation = -np.diff(run.history["kinetic_energy"]) / np.diff(run.history["time"]) / np.pi**3
        axes.plot(time, dissipation, label=f"{cells} cells")
        errors.append(abs(dissipation.max() - published))
        yield Finding(f"{cells} cells: largest dissipation", dissipation.max(), published, source)
        yield Finding(f"{cells} cells: its time", time[dissipation.argmax()], 8.98, source)
    yield Finding("finest error over the least of the others", errors[-1] / min(errors[:-1]), bounds=(0, 1))
    axes.plot(8.98, published, "ko", label=source)
    axes.set(xlabel="time", ylabel="dissipation")
    axes.legend()
    lab.save(figure)


def settling_sphere(lab: Lab) -> Iterator[Finding]:
    oils = [(970, 0.373, 0.0360, 1.8), (965, 0.212, 0.0572, 1.4), (962, 0.113, 0.0873, 1.1), (960, 0.058, 0.1222, 1)]
    for density, viscosity, speed, end in oils:
        settings = {"parameters.oil": density, "parameters.dynamic_viscosity": viscosity, "time.end": end,
                    "grid.spacing": lab.choose(0.002, 0.001)}
        history = lab.run(f"oil{density}", "settling-sphere", settings).history
        yield near(f"{viscosity} Pa·s: greatest speed", -history["sphere.y_rate"].min(), speed, 0.05,
                   "ten Cate et al. 2002")

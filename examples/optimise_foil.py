"""Find the frequency and the pitch at which a flapping foil makes thrust most efficiently, with SciPy."""
from __future__ import annotations

import sys
from pathlib import Path
from typing import Sequence

import matplotlib.pyplot as plt
import numpy as np
from scipy.optimize import minimize

import alula


def efficiency(frequency: float, pitch: float) -> float:
    """The work of the thrust over that which the foil does on the fluid, in the last of three cycles."""
    settings = {"parameters.frequency": frequency, "parameters.pitch": pitch}
    useful = spent = 0.0
    with alula.Simulation(Path(__file__).with_name("flapping-foil.yaml"), settings) as sim:
        sim.run(until=2 / frequency)
        while not sim.finished:
            before = sim.time
            sim.step()
            useful -= sim.values["foil.fx"] * (sim.time - before)
            spent -= sim.values["foil.power"] * (sim.time - before)
    return useful / spent


def main(picture: str = "optimise-foil.png") -> None:
    trials = []

    def loss(point: Sequence[float]) -> float:
        trials.append((point[0], point[1], efficiency(point[0], point[1])))
        print("frequency {:.3f}, pitch {:.1f}°: efficiency {:.3f}".format(*trials[-1]), flush=True)
        return -trials[-1][2]

    best = minimize(loss, [0.3, 15], method="Nelder-Mead", bounds=[(0.2, 0.6), (0, 60)],
                    options={"initial_simplex": [[0.3, 15], [0.36, 15], [0.3, 25]], "xatol": 1, "fatol": 1e-3})
    print("The best is frequency {:.3f}, pitch {:.1f}°: efficiency {:.3f}".format(*best.x, -best.fun))
    frequencies, pitches, efficiencies = np.array(trials).T
    figure, axes = plt.subplots(figsize=(5.5, 3.6), layout="constrained")
    axes.plot(frequencies, pitches, color="0.8", zorder=0)
    figure.colorbar(axes.scatter(frequencies, pitches, c=efficiencies), label="efficiency")
    axes.set(xlabel="frequency", ylabel="pitch, degrees")
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])

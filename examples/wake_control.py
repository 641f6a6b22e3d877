"""Quieten a cylinder's lift by spinning it in proportion to the cross-flow at one point of its wake."""
from __future__ import annotations

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import alula

PROBE, GAIN, SWITCH_ON = (2.2, 0.0), 0.4, 60


def main(picture: str = "wake-control.png") -> None:
    rows = []
    with alula.Simulation(Path(__file__).with_name("wake-control.yaml")) as sim:
        while not sim.finished:
            if sim.time >= SWITCH_ON:
                sim.inputs["spin"] = GAIN * min((sim.time - SWITCH_ON) / 5, 1) * float(sim.probe("v", PROBE))
            sim.step()
            rows.append((sim.time, sim.values["cl"], sim.inputs["spin"]))

    time, lift, spin = np.array(rows).T
    free, controlled = lift[(time > SWITCH_ON - 18) & (time < SWITCH_ON)].std(), lift[time > time[-1] - 30].std()
    print(f"r.m.s. lift coefficient: {free:.4f} free, {controlled:.4f} with feedback")
    figure, (above, below) = plt.subplots(2, sharex=True, figsize=(7, 3.6), layout="constrained")
    above.plot(time[time > 10], lift[time > 10])
    above.set(ylabel="lift coefficient")
    below.plot(time, spin, "C1")
    below.set(xlabel="time", ylabel="surface speed")
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    main(*sys.argv[1:])

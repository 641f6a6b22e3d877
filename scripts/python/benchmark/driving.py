"""What it costs to drive a simulation from Python."""
from __future__ import annotations

import time
import warnings
from typing import Callable

import numpy as np

import alula
from validation.lab import CASES

from .bench import Bench, Job, show

CASE = CASES.parent / "examples" / "wake-control.yaml"
STEP, STEPS = 0.0125, 1000


def seconds(work: Callable[[], None], times: int) -> float:
    start = time.perf_counter()
    for _ in range(times):
        work()
    return (time.perf_counter() - start) / times


def python(bench: Bench) -> None:
    """A small case, whose step of under a millisecond shows any overhead. The command's is without its output."""
    probes = np.column_stack([np.linspace(1, 4, 10), np.full(10, 0.3)])
    warnings.simplefilter("ignore", alula.SimulationWarning)
    with alula.Simulation(CASE, {"coupling.cache": "none"}) as sim:
        start = sim.save()

        def step_and_read() -> None:
            sim.step()
            sim.probe("u", probes)
            sim.probe("v", probes)

        def reset_and_step() -> None:
            sim.restore(start)
            sim.step()

        rounds = []
        for _ in range(3 * bench.repeats):
            command = bench.run(Job(CASE, {}, STEP, STEPS)).per_step()
            sim.restore(start)
            rounds.append((command, seconds(step_and_read, STEPS), seconds(reset_and_step, STEPS // 10)))
    command, driven, reset = np.min(rounds, axis=0)
    show("a step from Python, with ten velocity probes ÷ alula run's",
         f"{driven / command:.2f} ({1e3 * driven:.2f} ms)", "under 1.1")
    show("a reset, and what it adds to the next step, in steps", f"{reset / command - 1:.2f}", "under 2")

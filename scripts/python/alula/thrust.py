"""The thrust, input power and efficiency of flapping bodies, as means over whole periods.

A propulsor is a body with no parent, with all that hangs from it. With V the mean velocity of the stream relative to
it, F the fluid's force on all its parts, and Q the drive of each prescribed coordinate q,

    thrust = −mean(F)·V/|V|,    input power = Σ mean(Q·(dq/dt − tow)),    efficiency = thrust·|V| / input power.

`tow` is the mean rate of the topmost body's position. Leaving its work out gives a foil that is towed through still
fluid the figures of the same foil in a stream.
"""
from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from .results import Run, Sweep
from .signals import mean_since, whole_cycles
from .tables import Array

COORDINATES = ("x", "y", "z", "angle", "angle_y", "angle_x")
NEGLIGIBLE = 0.01  # of a velocity or rate, beside the largest of its kind
ROUNDING = 1e-6


class Propulsion(NamedTuple):
    """Means over whole periods, in the case's units. A figure that would mean nothing is NaN."""
    speed: float  # of the stream relative to the body
    thrust: float  # against that stream; NaN for a body that hovers, or is free to swim
    input_power: float  # NaN if a `load` that varies does work as well
    thrust_coefficient: float  # thrust / (½ρU²L), with the reference scales; in 3-D the area stands for L
    power_coefficient: float  # input power / (½ρU³L)
    efficiency: float  # NaN unless thrust and input power are both positive


def families(bodies: dict[str, dict[str, Any]]) -> dict[str, list[str]]:
    """The names of each body with no parent and of all its descendants, from the summary's `bodies`."""
    found: dict[str, list[str]] = {}
    for name in bodies:
        root = name
        while "parent" in bodies[root]:
            root = bodies[root]["parent"]
        found.setdefault(root, []).append(name)
    return found


def driven_coordinates(summary: dict[str, Any], family: list[str]) -> list[str]:
    """The prescribed coordinates whose drives were recorded, as history columns."""
    columns = (f"{body}.{coordinate}" for body in family for coordinate in COORDINATES)
    return [column for column in columns if f"{column}_drive" in summary.get("statistics", {})]


def step_rates(run: Run, column: str) -> Array:
    """A coordinate's mean rate over each step, in radians for an angle."""
    time, values = run.history["time"], run.history[column]
    # The history does not hold the coordinate at time 0, so the first step takes the rate at its end.
    rates: Array = np.concatenate([run.history[f"{column}_rate"][:1], np.diff(values) / np.diff(time)])
    return rates * (np.pi / 180 if column.rpartition(".")[2].startswith("angle") else 1)


def oscillates(rates: Array, cycles: int) -> bool:
    """Whether a rate swings in every period, unlike that of a steady tow or of a single manoeuvre."""
    crossings = np.count_nonzero(np.diff(rates > rates.mean()))
    return bool(np.ptp(rates) > NEGLIGIBLE * np.abs(rates).max() and crossings >= 2 * cycles - 1)


def family_propulsion(run: Run, root: str, family: list[str]) -> Propulsion | None:
    summary, history = run.summary, run.history
    driven = driven_coordinates(summary, family)
    if not driven or not run.period:
        return None
    time = history["time"]
    # Rows that an earlier version wrote have no drives.
    recorded_from = time[np.isnan(history[f"{driven[0]}_drive"])].max(initial=0)
    cycles = min(run.cycles, whole_cycles(time[-1] - recorded_from, run.period))
    if cycles == 0:
        return None
    start = max(recorded_from, time[-1] - cycles * run.period)
    axes = "xyz"[:len(summary["mean_freestream"])]
    rates = {column: step_rates(run, column) for column in {*driven, *(f"{root}.{axis}" for axis in axes)}}
    if not any(oscillates(rates[column][time > start], cycles) for column in driven):
        return None

    motions = [summary["bodies"][root][axis] for axis in axes]
    tow = {f"{root}.{axis}": mean_since(time, rates[f"{root}.{axis}"], start) if motion != "sprung" else 0.0
           for axis, motion in zip(axes, motions)}
    stream = np.array(summary["mean_freestream"], dtype=float) - list(tow.values())
    speed, velocity = float(np.hypot.reduce(stream)), summary["reference_velocity"]
    fastest = max(np.abs(rates[column][time > start]).max() for column in tow)
    hovers = speed <= NEGLIGIBLE * fastest + ROUNDING * velocity
    swims = any(motion == "free" and abs(along) > NEGLIGIBLE * speed for motion, along in zip(motions, stream))

    force = [sum(mean_since(time, history[f"{body}.f{axis}"], start) for body in family) for axis in axes]
    thrust = np.nan if hovers or swims else float(-stream @ force / speed)
    power = sum(mean_since(time, history[f"{column}_drive"] * (rates[column] - tow.get(column, 0)), start)
                for column in driven)
    if any(summary["bodies"][body]["varying_load"] for body in family):
        power = np.nan
    force_scale = run.density * velocity ** 2 * summary.get("reference_area", summary["reference_length"]) / 2
    return Propulsion(0.0 if hovers else speed, thrust, power, thrust / force_scale, power / (force_scale * velocity),
                      thrust * speed / power if thrust > 0 and power > 0 else np.nan)


def propulsion(run: Run) -> dict[str, Propulsion]:
    """The figures of each propulsor that has an oscillating prescribed motion, by the name of its topmost body.

    There are none unless the run has ended with a whole period in its averaging window.
    """
    found = {root: family_propulsion(run, root, family)
             for root, family in families(run.summary.get("bodies", {})).items()}
    return {root: figures for root, figures in found.items() if figures}


def sweep_propulsion(sweep: Sweep) -> dict[str, Array]:
    """The same for a sweep, as columns such as `foil.efficiency`, with NaN where a run has none or did not finish."""
    columns: dict[str, Array] = {}
    for index, (row, summary) in enumerate(zip(sweep.rows, sweep.summaries)):
        is_driven = summary.get("cycles") and driven_coordinates(summary, list(summary.get("bodies", {})))
        if row["status"] != "finished" or not is_driven or not sweep.has_history(int(row["run"])):
            continue
        for root, figures in propulsion(sweep.run(int(row["run"]))).items():
            for name, value in figures._asdict().items():
                columns.setdefault(f"{root}.{name}", np.full(len(sweep.rows), np.nan))[index] = value
    return columns

"""Figures of a sweep: the runs' statistics against each varied key."""
from __future__ import annotations

from typing import Iterator, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from .curves import COEFFICIENTS, COORDINATES
from .results import Sweep
from .style import LINES, Picture, add_legend, line_style, literal, panels
from .tables import Array, number
from .thrust import sweep_propulsion

PROPULSION = {"speed": "speed", "thrust_coefficient": "thrust $C_T$", "power_coefficient": "input power $C_P$",
              "efficiency": r"efficiency $\eta$"}
MOST_PANELS = 12
ROUNDING = 1e-10
PERIOD_ERROR = 1e-5  # the error of a period leaves this much of an oscillation in its cycle mean
MOST_CURVES = len(LINES) // 2
WIDE_RANGE = 50  # positive values that span more than this ratio get a logarithmic axis


def are_finished(sweep: Sweep) -> NDArray[np.bool_]:
    return np.array([row["status"] == "finished" for row in sweep.rows])


def has_values(sweep: Sweep, name: str) -> NDArray[np.bool_]:
    """For each run. A table that an earlier version wrote lacks some columns."""
    return np.array([np.isfinite(number(row.get(name, ""))) for row in sweep.rows])


def is_measured(sweep: Sweep, name: str) -> bool:
    """Whether a statistic is more than rounding in any run. A frequency is, if its signal is."""
    signal = name.removesuffix("frequency") + "rms" if name.endswith(".frequency") else name
    return all(column in sweep.names and np.any(np.abs(sweep.column(column)) > ROUNDING) for column in (name, signal))


class Result(NamedTuple):
    label: str
    values: Array  # for each run


def statistic_result(sweep: Sweep, column: str, statistic: str, label: str) -> dict[str, Result]:
    """Empty if it is only rounding. A mean is over whole periods in the runs that have them."""
    name = f"{column}.{statistic}"
    if name in sweep.keys or not is_measured(sweep, name):
        return {}
    if statistic == "mean" and has_values(sweep, f"{column}.cycle_mean").any():
        means = sweep.means(column)
        if f"{column}.rms" in sweep.names and not np.any(np.abs(means) > PERIOD_ERROR * sweep.column(f"{column}.rms")):
            return {}
        return {f"{column}.cycle_mean": Result(label, means)}
    return {name: Result(label, sweep.column(name))}


def propulsion_results(sweep: Sweep) -> dict[str, Result]:
    """The speed is a result only for a body that swims, which has no thrust."""
    columns = sweep_propulsion(sweep)
    results = {}
    for name, values in columns.items():
        body, _, figure = name.rpartition(".")
        is_given = figure == "speed" and np.isfinite(columns[f"{body}.thrust"]).any()
        if figure in PROPULSION and not is_given and np.any(np.abs(values) > 0):
            results[name] = Result(f"{literal(body)}\n{PROPULSION[figure]}", values)
    return results


def is_prescribed(sweep: Sweep, body: str, coordinate: str) -> bool:
    """In every run that tells. Such a coordinate is an input, not a result."""
    motions = {summary["bodies"].get(body, {}).get(coordinate) for summary in sweep.summaries if "bodies" in summary}
    return "prescribed" in motions and not motions & {"sprung", "free"}


def shown_results(sweep: Sweep) -> dict[str, Result]:
    """What is worth a panel, by name: propulsion, the coefficients, and the coordinates that the flow moves."""
    results = propulsion_results(sweep)
    for statistic, word in (("mean", "mean"), ("rms", "r.m.s.")):
        for column, label in COEFFICIENTS.items():
            results.update(statistic_result(sweep, column, statistic, f"{word} {label}"))
    results.update(statistic_result(sweep, "cl", "frequency", f"frequency of {COEFFICIENTS['cl']}"))
    for name in sweep.names:
        column, _, statistic = name.rpartition(".")
        body, _, coordinate = column.rpartition(".")
        if statistic != "rms" or coordinate not in COORDINATES:
            continue
        if is_measured(sweep, name) and not is_prescribed(sweep, body, coordinate):
            all_periodic = has_values(sweep, f"{column}.amplitude")[are_finished(sweep)].all()
            swing = ("amplitude", "amplitude of") if all_periodic else ("rms", "r.m.s.")
            for statistic, word in (("mean", "mean"), swing):
                label = f"{literal(body)}\n{word} {COORDINATES[coordinate]}"
                results.update(statistic_result(sweep, column, statistic, label))
    return dict(list(results.items())[:MOST_PANELS])


def means_note(sweep: Sweep) -> str:
    """Which runs' means are over whole periods."""
    periodic, finished = has_values(sweep, "cd.cycle_mean"), are_finished(sweep)
    others = [row["run"] for row, is_other in zip(sweep.rows, finished & ~periodic) if is_other]
    if not (periodic & finished).any():
        return ""
    exception = f", except in runs that have none: {', '.join(others)}" if others else ""
    return f"Means are over whole periods{exception}."


def key_values(sweep: Sweep, key: str) -> list[str]:
    return list(dict.fromkeys(row[key] for row in sweep.rows))


def lay_out_axis(axes: Axes, sweep: Sweep, key: str) -> Array:
    """Each run's place along the axis. Values that are not all numbers are set side by side, in the table's order."""
    axes.set_xlabel(literal(key))
    places = sweep.column(key)
    if np.isfinite(places).all():
        if places.max() > WIDE_RANGE * places.min() > 0:
            axes.set_xscale("log")
        return places
    values = key_values(sweep, key)
    axes.set_xticks(range(len(values)), [literal(value) for value in values], rotation=20, ha="right")
    axes.set_xlim(-0.5, len(values) - 0.5)
    return np.array([values.index(row[key]) for row in sweep.rows], dtype=float)


def group_runs(sweep: Sweep, others: list[str]) -> dict[str, list[int]]:
    """The runs that share their values of the other keys; all together if that gives no readable curves."""
    groups: dict[str, list[int]] = {}
    for index, row in enumerate(sweep.rows):
        groups.setdefault(", ".join(row[other] for other in others), []).append(index)
    return groups if len(groups) <= MOST_CURVES else {"": list(range(len(sweep.rows)))}


def key_picture(sweep: Sweep, key: str, name: str, results: dict[str, Result]) -> Picture:
    others = [other for other in sweep.keys if other != key and len(key_values(sweep, other)) > 1]
    groups = group_runs(sweep, others)
    joined = np.isfinite(sweep.column(key)).all() and (len(groups) > 1 or not others)
    figure, grid = panels(len(results), columns=2, height=2, share_x=False)
    for axes, result in zip(grid, results.values()):
        places = lay_out_axis(axes, sweep, key)
        values = np.where(are_finished(sweep), result.values, np.nan)
        for index, (group, runs) in enumerate(groups.items()):
            runs = sorted(runs, key=places.__getitem__)
            style = {**line_style(index), **({} if joined else {"linestyle": "none"})}
            axes.plot(places[runs], values[runs], marker="osD^v"[index % 5], label=literal(group), **style)
        axes.set_ylabel(result.label)
    if len(groups) > 1:
        add_legend(figure, grid[0].get_lines(), title=", ".join(map(literal, others)))
    return Picture(name, figure, f"Statistics of the finished runs against {key}. {means_note(sweep)}".strip())


def sweep_pictures(sweep: Sweep, results: dict[str, Result] | None = None) -> Iterator[Picture]:
    results = results or shown_results(sweep)
    if results and are_finished(sweep).any():
        varied = [key for key in sweep.keys if len(key_values(sweep, key)) > 1] or sweep.keys
        for index, key in enumerate(varied):
            yield key_picture(sweep, key, f"sweep-{index}", results)

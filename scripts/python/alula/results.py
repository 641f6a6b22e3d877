"""The directories that `alula run` and `alula sweep` write."""
from __future__ import annotations

import json
from functools import cached_property
from itertools import takewhile
from pathlib import Path
from typing import Any

import numpy as np

from .signals import ROUNDING, dominant_frequency, statistics
from .snapshots import Snapshot
from .tables import Array, Columns, ResultsError, number, read_columns, read_rows

SUMMARY_FORMAT = 1
STATISTICS = ("mean", "min", "max", "rms", "frequency", "cycle_mean", "amplitude")


def read_summary(directory: Path) -> dict[str, Any]:
    path = directory / "summary.json"
    if not path.is_file():
        return {}
    try:
        summary = dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError) as error:
        raise ResultsError(f"{path}: is damaged ({error}); remove it to plot the rest") from error
    if summary.get("format", SUMMARY_FORMAT) != SUMMARY_FORMAT:
        raise ResultsError(f"{path}: has format {summary['format']}; plot it with the Alula that wrote it")
    return summary


def summary_warnings(summary: dict[str, Any]) -> list[str]:
    return [str(text) for text in summary.get("warnings", [])]


class Run:
    """One run, finished or not. Each table is read once, at its first use."""

    def __init__(self, directory: str | Path) -> None:
        self.directory = Path(directory)
        if not (self.directory / "history.csv").is_file():
            cause = "holds no results" if self.directory.is_dir() else "is not a directory"
            raise ResultsError(f"{self.directory}: {cause}; give the directory that a run or a sweep wrote, "
                               "by default CASE.out")

    @cached_property
    def history(self) -> Columns:
        """The columns of history.csv, by name."""
        return read_columns(self.directory / "history.csv") or {"time": np.empty(0)}

    @cached_property
    def probes(self) -> Columns:
        """The columns of probes.csv, by name; none if the case has no probes."""
        path = self.directory / "probes.csv"
        return read_columns(path) if path.is_file() else {}

    @cached_property
    def summary(self) -> dict[str, Any]:
        """summary.json; empty while the run is going, also after a resume."""
        summary = read_summary(self.directory)
        overtaken = np.any(self.history.get("step", np.empty(0)) > summary.get("steps", np.inf) + 1)
        return {} if overtaken else summary

    @property
    def bodies(self) -> list[str]:
        return [column[:-len(".fx")] for column in self.history if column.endswith(".fx")]

    @property
    def average_from(self) -> float:
        """Where statistics start: at the summary's time if the run has passed it, else halfway."""
        end = float(self.history["time"].max(initial=0))
        start = float(self.summary.get("average_from", np.inf))
        return start if start * (1 - ROUNDING) <= end else end / 2

    @property
    def density(self) -> float:
        """The fluid's, from the summary or else from the last snapshot. It is 1 in results that do not state it."""
        if not self.summary and self.snapshot_paths:
            return self.snapshot().density
        return float(self.summary.get("density", 1))

    @property
    def period(self) -> float | None:
        """The flow's, if the run has ended and has one."""
        period = self.summary.get("period")
        return float(period) if period else None

    @property
    def cycles(self) -> int:
        """How many whole periods lie in the averaging window."""
        return int(self.summary.get("cycles", 0))

    @property
    def warnings(self) -> list[str]:
        return summary_warnings(self.summary)

    def statistics(self, column: str) -> dict[str, float]:
        """A history column's statistics, with NaN for any that it lacks.

        They are the summary's own if it has them, so that a report never disagrees with it.
        """
        found = self.summary.get("statistics", {}).get(column) or {}
        if found.get("mean") is None:
            signal = self.history["time"], self.history[column], self.average_from
            found = {**statistics(*signal), "frequency": dominant_frequency(*signal)}
        return {name: np.nan if found.get(name) is None else float(found[name]) for name in STATISTICS}

    @property
    def snapshot_paths(self) -> list[Path]:
        paths = (path for path in (self.directory / "snapshots").glob("*.h5") if path.stem.isdecimal())
        return sorted(paths, key=lambda path: int(path.stem))

    def snapshot(self, index: int = -1) -> Snapshot:
        """A snapshot by its place in time; by default the last."""
        return Snapshot(self.snapshot_paths[index])

    @property
    def mean(self) -> Snapshot | None:
        """The time-averaged fields, if the case asked for them."""
        path = self.directory / "mean.h5"
        return Snapshot(path) if path.is_file() else None


def varied_keys(names: list[str]) -> list[str]:
    """The columns between `status` and the first statistic."""
    keys = takewhile(lambda name: not name.endswith(".mean") or name.startswith("parameters."),
                     names[names.index("status") + 1:])
    return list(keys)


class Sweep:
    """A sweep's table, with one row a run, and the results of any runs that have ended since it was written."""

    def __init__(self, directory: str | Path) -> None:
        self.directory = Path(directory)
        path = self.directory / "sweep.csv"
        self.rows = read_rows(path) if path.is_file() else []
        if not self.rows or not {"run", "status"} <= set(self.rows[0]):
            raise ResultsError(f"{path}: is missing or lists no runs; repeat the sweep's command with --gather")
        self.keys = varied_keys(list(self.rows[0]))
        for row in self.rows:
            if row["status"] in ("pending", "stopped"):
                self._catch_up(row)
        self.names = list(dict.fromkeys(name for row in self.rows for name in row))

    def _catch_up(self, row: dict[str, str]) -> None:
        summary = read_summary(self.directory / run_name(row["run"]))
        row["status"] = summary.get("status", row["status"])
        if row["status"] == "finished":
            for column, found in summary.get("statistics", {}).items():
                row.update({f"{column}.{name}": str(value) for name, value in found.items()})
            row.update({name: str(summary[name]) for name in ("period", "cycles") if name in summary})
            if "warnings" in summary:
                row["warnings"] = str(len(summary["warnings"]))

    @cached_property
    def summaries(self) -> list[dict[str, Any]]:
        """Each run's summary.json; empty if it has none that can be read."""
        summaries = []
        for row in self.rows:
            try:
                summaries.append(read_summary(self.directory / run_name(row["run"])))
            except ResultsError:
                summaries.append({})
        return summaries

    def column(self, name: str) -> Array:
        """A column as numbers, with NaN where a run has none."""
        if name not in self.names:
            raise KeyError(name)
        return np.array([number(row.get(name, "")) for row in self.rows])

    def means(self, column: str) -> Array:
        """Each run's `cycle_mean` of a history column, or its `mean` where it has none."""
        means = self.column(f"{column}.mean")
        if f"{column}.cycle_mean" not in self.names:
            return means
        cycle_means = self.column(f"{column}.cycle_mean")
        return np.where(np.isnan(cycle_means), means, cycle_means)

    def has_history(self, index: int) -> bool:
        return (self.directory / run_name(index) / "history.csv").is_file()

    def run(self, index: int) -> Run:
        return Run(self.directory / run_name(index))


def run_name(index: int | str) -> str:
    return f"run-{index:0>4}"


def is_sweep(directory: Path) -> bool:
    return not (directory / "history.csv").exists() and any([*directory.glob("sweep.csv"), *directory.glob("run-0*")])

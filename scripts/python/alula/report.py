"""What goes into DIR/report.html and DIR/plots, for a run and for a sweep."""
from __future__ import annotations

import io
import math
import os
import sys
from itertools import chain
from pathlib import Path
from typing import Iterable, Iterator

import numpy as np

from .curves import COEFFICIENTS, history_pictures
from .fields import check_options, field_pictures, mean_pictures
from .movie import make_movie
from .options import FORMATS, Options
from .page import Link, Page
from .results import Run, Sweep, is_sweep, run_name, summary_warnings
from .snapshots import Snapshot
from .stress import stress_pictures
from .style import Picture, paper_style
from .surface import surface_pictures
from .sweeps import Result, has_values, means_note, shown_results, sweep_pictures
from .tables import ResultsError
from .thrust import propulsion
from .vortices import vortex_pictures

STATISTICS = ("cycle_mean", "amplitude", "mean", "rms", "min", "max", "frequency")
PROPULSION = {"thrust_coefficient": "thrust coefficient", "power_coefficient": "power coefficient",
              "efficiency": "efficiency", "thrust": "thrust", "input_power": "input power", "speed": "speed"}
MOST_WARNINGS = 12  # whose text a sweep's page gives
SIGNATURE = "alula plot: "


def replace_file(path: Path, data: bytes) -> None:
    """A reader, or a second `alula plot`, sees the old file or the new one and never a part."""
    temporary = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        path.parent.mkdir(exist_ok=True)
        temporary.write_bytes(data)
        temporary.replace(path)
    except OSError as error:
        raise OSError(error.errno, f"cannot be written: {error.strerror}", str(path)) from error
    finally:
        if temporary.exists():
            temporary.unlink()


def is_our_picture(path: Path) -> bool:
    """A picture carries its own name, so a copy that a user keeps under another is not ours."""
    try:
        return path.suffix[1:] in FORMATS and os.fsencode(SIGNATURE + path.name) in path.read_bytes()
    except OSError:
        return False


def encode(picture: Picture, extension: str) -> bytes:
    """Signed with the file's name, and with no date, so that the same results give the same bytes."""
    signature = f"{SIGNATURE}{picture.name}.{extension}"
    metadata = {"png": {"Software": signature}, "pdf": {"Creator": signature, "CreationDate": None},
                "svg": {"Creator": signature, "Date": None}}
    data = io.BytesIO()
    picture.figure.savefig(data, format=extension, metadata=metadata[extension])
    return data.getvalue()


class Report(Page):
    """A page that also saves each of its figures in plots/, and removes those of an earlier page that it lacks."""

    def __init__(self, directory: Path, formats: tuple[str, ...] = ()) -> None:
        super().__init__(directory.resolve().name)
        self.directory = directory
        self.formats = formats
        self.files: set[Path] = set()

    def warn(self, text: str) -> None:
        print(text, file=sys.stderr)
        self.note(text)

    def add_file(self, name: str, data: bytes, caption: str) -> Path:
        path = self.directory / "plots" / name
        replace_file(path, data)
        self.files.add(path)
        self.figure(f"plots/{name}", data, caption)
        return path

    def section(self, heading: str, pictures: Iterable[Picture]) -> None:
        for index, picture in enumerate(pictures):
            if index == 0:
                self.heading(heading)
            # A layout may change the ticks, and so the room that their labels need. Saving lays it out once more.
            if layout := picture.figure.get_layout_engine():
                layout.execute(picture.figure)
            path = self.add_file(f"{picture.name}.png", encode(picture, "png"), picture.caption)
            for extension in self.formats:
                replace_file(path.with_suffix(f".{extension}"), encode(picture, extension))

    def save(self) -> Path:
        path = self.directory / "report.html"
        replace_file(path, self.html().encode(errors="replace"))
        for picture in list(self.directory.glob("plots/*")):
            if picture.with_suffix(".png") not in self.files and is_our_picture(picture):
                picture.unlink(missing_ok=True)
        return path


def short(value: float | None) -> str:
    return "" if value is None or math.isnan(value) else f"{value:.5g}"


def run_facts(run: Run) -> dict[str, str]:
    time, summary = run.history["time"], run.summary
    facts = {"status": str(summary.get("status", "not finished")),
             "time": short(summary.get("time", time.max(initial=0))), "steps": str(summary.get("steps", len(time)))}
    if run.period:
        facts.update({"period": short(run.period), "whole periods averaged": str(run.cycles)})
    if "cells" in summary:
        facts["cells"] = " × ".join(map(str, summary["cells"]))
    facts.update({name: str(summary[name]) for name in ("levels", "markers", "ranks") if name in summary})
    if "stepping" in summary.get("seconds", {}):
        facts["stepping took"] = f"{summary['seconds']['stepping']:,.1f} s"
    if "version" in summary:
        facts["Alula"] = str(summary["version"])
    return facts


def add_figures(report: Report, names: dict[str, str], rows: dict[str, dict[str, float]]) -> None:
    """A table without the columns that no row has a value for."""
    shown = [name for name in names if any(short(row[name]) for row in rows.values())]
    report.table(["", *(names[name] for name in shown)],
                 ([label, *(short(row[name]) for name in shown)] for label, row in rows.items()))


def add_statistics(report: Report, run: Run) -> None:
    rows = {name: run.statistics(name) for name, values in run.history.items()
            if (name in COEFFICIENTS or "." in name) and np.any(np.abs(values) > 0)}
    if not rows:
        return
    report.heading(f"Statistics over t > {run.average_from:.4g}")
    if run.cycles:
        report.paragraph(f"cycle_mean and amplitude are over the last {run.cycles} × {short(run.period)} of that time, "
                         "a whole number of periods. Quote cycle_mean: mean also counts any part of a period.")
    elif run.period:
        report.note(f"That time is shorter than one period, {short(run.period)}, so the means are not the flow's. "
                    "Raise time.end, or lower output.average_from.")
    add_figures(report, {name: name for name in STATISTICS}, rows)


def add_propulsion(report: Report, run: Run) -> None:
    if not (found := propulsion(run)):
        return
    report.heading("Propulsion")
    add_figures(report, PROPULSION, {body: figures._asdict() for body, figures in found.items()})
    size = "A" if "reference_area" in run.summary else "L"
    report.paragraph("Means over whole periods, of each body with all that hangs from it. The speed is the stream's, "
                     f"relative to the body. Coefficients are on ½ρU²{size} and ½ρU³{size}, with the reference scales. "
                     "A body that hovers or swims freely has no thrust along a stream, and one that makes drag or "
                     "draws power from the flow has no propulsive efficiency.")


def readable(report: Report, paths: Iterable[Path]) -> Iterator[Snapshot]:
    for path in paths:
        try:
            yield Snapshot(path)
        except ResultsError as error:
            report.warn(f"{error}. It is left out.")


def add_movie(report: Report, snapshots: list[Snapshot], options: Options) -> list[Path]:
    snapshots = [snapshot for snapshot in snapshots if snapshot.fields and snapshot.fields == snapshots[-1].fields]
    if len(snapshots) < 2:
        report.warn(f"{report.directory}: a movie needs two snapshots or more; set output.snapshot_interval")
        return []
    report.heading("Movie")
    caption = f"{len(snapshots)} snapshots, from t = {snapshots[0].time:.4g} to {snapshots[-1].time:.4g}."
    return [report.add_file(*make_movie(snapshots, options), caption)]


def report_run(run: Run, movie: bool, options: Options = Options()) -> list[Path]:
    report = Report(run.directory, options.formats)
    report.facts(run_facts(run))
    if not run.summary:
        report.note("This run is still going, or was killed. The page shows what it has written so far.")
    elif run.summary.get("message"):
        report.note(str(run.summary["message"]))
    for text in run.warnings:
        report.warning("Warning", text)
    newest_first = readable(report, reversed(run.snapshot_paths))
    last = next(newest_first, None)
    add_propulsion(report, run)
    if last:
        check_options(last, options)
        report.section("Flow", chain(vortex_pictures(last, options), field_pictures(last, options),
                                     stress_pictures(last, options)))
        report.section("Surface pressure", surface_pictures(last))
    movies = add_movie(report, [last, *newest_first][::-1] if last else [], options) if movie else []
    report.section("History", history_pictures(run))
    add_statistics(report, run)
    for mean in readable(report, run.directory.glob("mean.h5")):
        report.section("Mean flow", mean_pictures(mean, options))
    for case in run.directory.glob("case.yaml"):
        report.heading("The case as run")
        report.listing(case.read_text(encoding="utf-8", errors="replace"))
    return [*movies, report.save()]


def run_link(sweep: Sweep, run: str) -> str | Link:
    path = f"{run_name(run)}/report.html"
    return Link(run, path) if (sweep.directory / path).is_file() else run


def add_sweep_warnings(report: Report, sweep: Sweep) -> None:
    """Each text once, with the runs that gave it."""
    runs: dict[str, list[str]] = {}
    for row, summary in zip(sweep.rows, sweep.summaries):
        for text in summary_warnings(summary):
            runs.setdefault(text, []).append(row["run"])
    for text, numbers in list(runs.items())[:MOST_WARNINGS]:
        report.warning(f"Warning in run{'s' * (len(numbers) > 1)} {', '.join(numbers)}", text)
    if len(runs) > MOST_WARNINGS:
        report.note(f"There are {len(runs) - MOST_WARNINGS} more warnings. The table of runs counts them all, and each "
                    "run's summary.json has their text.")


def add_runs(report: Report, sweep: Sweep, results: dict[str, Result]) -> None:
    columns = {name: [row[name] for row in sweep.rows] for name in ("status", *sweep.keys)}
    if any(counts := [len(summary_warnings(summary)) for summary in sweep.summaries]):
        columns = {"status": columns["status"], "warnings": [str(count or "") for count in counts], **columns}
    if has_values(sweep, "period").any():
        columns.update({name: [short(value) for value in sweep.column(name)] for name in ("period", "cycles")})
    columns.update({name: [short(value) for value in result.values] for name, result in results.items()})
    report.heading("Runs")
    if note := means_note(sweep):
        report.paragraph(note)
    report.table(["run", *columns],
                 ([run_link(sweep, row["run"]), *cells] for row, *cells in zip(sweep.rows, *columns.values())))


def report_sweep(sweep: Sweep, movie: bool, options: Options = Options()) -> list[Path]:
    """A movie, a view and limits are of the flow, so with any of them each run gets a report of its own."""
    written = []
    if movie or options.view or options.limits:
        for history in sorted(sweep.directory.glob("run-*/history.csv")):
            written += report_run(Run(history.parent), movie, options)
    report = Report(sweep.directory, options.formats)
    statuses = [row["status"] for row in sweep.rows]
    report.facts({"runs": str(len(statuses)), **{status: str(statuses.count(status)) for status in statuses}})
    add_sweep_warnings(report, sweep)
    results = shown_results(sweep)
    report.section("Results", sweep_pictures(sweep, results))
    add_runs(report, sweep, results)
    return [*written, report.save()]


def write_report(directory: Path, movie: bool = False, options: Options = Options()) -> list[Path]:
    """Write the report and the plots of a run or a sweep. Returns the paths of the movies and the reports."""
    with paper_style():
        if is_sweep(directory):
            return report_sweep(Sweep(directory), movie, options)
        return report_run(Run(directory), movie, options)

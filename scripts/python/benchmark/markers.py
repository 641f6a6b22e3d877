"""Arrays of cylinders, for the cost of very many markers."""
from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path

from validation.lab import RunFailed

from .bench import Bench, Job, show


def write_array(bench: Bench, count: int, columns: int, pitch: int, cylinder: dict[str, object]) -> Path:
    """In cells. The grid has room for a square array."""
    places: list[object] = [[pitch * (n % columns), pitch * (n // columns)] for n in range(count)]
    bodies = {f"c{n}": {**cylinder, "position": place} for n, place in enumerate(places)}
    extent = [-2 * pitch, (columns + 1) * pitch]
    case = {
        "flow": {"viscosity": 0.2, "freestream": [1, 0]}, "grid": {"x": extent, "y": extent, "spacing": 1, "levels": 3}}
    path = bench.directory / "array.yaml"
    path.write_text(json.dumps({**case, "bodies": bodies}), encoding="utf-8")
    return path


def many_markers(bench: Bench) -> None:
    shaken = {"shape": {"type": "circle", "diameter": 40.5}, "motion": {"y": "sin(0.1*t)"}}
    explicit = {"coupling.method": "explicit", "coupling.kernel": "idw"}
    for count in 10, 100, 1000:
        timing = bench.run(Job(write_array(bench, count, 32, 50, shaken), explicit, 0.1, 8))
        show(f"explicit, {timing.summary['markers']} moving markers: coupling a step; memory",
             f"{1e3 * timing.per_step('coupling'):.0f} ms; {timing.memory / 1e6:.0f} MB")


def small_cylinders(bench: Bench) -> None:
    """225 cylinders, 6 cells across and 20 apart."""
    case = write_array(bench, 225, 15, 20, {"shape": {"type": "circle", "diameter": 6}})
    couplings: list[dict[str, object]] = [
        {"method": "subdomain"}, {"drop_tolerance": 0.007}, {"drop_tolerance": 0.0005},
        {"method": "exact", "drop_tolerance": 0.007}, {"method": "explicit"}, {"method": "explicit", "passes": 5}]
    for coupling in couplings:
        settings = {"output.average_from": 5.9, "coupling": dict(coupling, cache="none")}
        try:
            timing = bench.run(Job(case, settings, 0.15, 50))
        except RunFailed as failure:
            show(str(coupling), str(failure).splitlines()[-1].partition(": ")[2])
            continue
        slip, drag = timing.summary["statistics"]["slip"]["max"], timing.summary["statistics"]["cd"]["mean"]
        show(str(coupling), f"start {timing.start:.1f} s, step {1e3 * timing.per_step():.0f} ms, "
             f"{timing.memory / 1e6:.0f} MB, slip {slip:.1e}, cd {drag:.0f}")


def hundred_discs(bench: Bench) -> None:
    """As the deck starts, and packed in a heap on the floor, where each disc presses on its neighbours."""
    empty = Job("hundred-discs", {"bodies": None, "flow.walls.top": 1}, 1e-4, 150)
    heap: dict[str, object] = {
        f"bodies.d{n:02d}.position": f"[{n % 25 + 0.5 + n // 25 % 2 / 2}/16, ({n // 25}*sqrt(0.75) + 0.5)/16]"
        for n in range(100)}
    box, *full = bench.best(empty, replace(empty, settings={}), replace(empty, settings=heap))
    for name, timing in zip(["falling", "in a heap"], full):
        show(f"a hundred discs {name} ÷ the empty box",
             f"{timing.per_step() / box.per_step():.2f} ({1e3 * timing.per_step():.1f} ms)", "at most 3")

"""Other solvers of this kind beside Alula, on a fixed cylinder at Re 100: 400² cells of 0.01 on 5 levels."""
from __future__ import annotations

import os
import subprocess
import time
from pathlib import Path

import numpy as np

from validation.lab import RunFailed

from .bench import Bench, Job, show

CELLS, DT, MARKERS = 400, 0.002, 157
FIRST_STEP, STEPS = 5, 60

# They free large arrays in every step. Page faults would triple ibpm's time on some virtual machines, unless glibc
# keeps that memory.
KEEP_MEMORY = {
    "MALLOC_TRIM_THRESHOLD_": "4000000000", "MALLOC_MMAP_THRESHOLD_": "33000000", "MALLOC_TOP_PAD_": "100000000"}


def time_step(words: list[object], folder: Path, forces: str) -> float:
    """They report no times, so watch their file of forces grow by a line a step."""
    with subprocess.Popen([str(word) for word in words], cwd=folder, stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL, env={**os.environ, **KEEP_MEMORY}) as process:
        times = []
        for lines in FIRST_STEP, STEPS - 1:
            while sum(path.read_bytes().count(b"\n") for path in folder.glob(forces)) < lines:
                if process.poll() is not None:
                    raise RunFailed(f"{words[0]}: ended with status {process.returncode} before step {lines}")
                time.sleep(0.02)
            times.append(time.perf_counter())
    return (times[1] - times[0]) / (STEPS - 1 - FIRST_STEP)


def run_ibpm(executable: Path, folder: Path) -> float:
    (folder / "ibpm.geom").write_text(f"body cylinder\ncircle_n 0 0 0.5 {MARKERS}\nend\n", encoding="ascii")
    options = {
        "nx": CELLS, "ny": CELLS, "ngrid": 5, "dt": DT, "nsteps": STEPS, "scheme": "ab2", "tecplot": 0, "restart": 0}
    flags = [word for name, value in options.items() for word in (f"-{name}", value)]
    return time_step([executable, *flags], folder, "ibpm.force")


def run_ib_parallel(executable: Path, folder: Path) -> float:
    for name in "input", "output":
        (folder / name).mkdir(exist_ok=True)
    options = {
        "istart": 0, "istop": STEPS, "isave": STEPS, "irestart": 0, "m": CELLS, "n": CELLS, "dt": DT, "re": 100,
        "len": 4, "offsetx": 2, "offsety": 2, "mgridlev": 5, "compute_pressure": "F", "dimen": 2, "num_stat": "T",
        "motion_prescribed": "F", "sub_domain": "F", "fsi_tol": 1e-7, "atol": 1e-7, "rtol": 1e-7}
    lines = ["&read_parameters", *(f"{name} = {value}," for name, value in options.items()), "/", ""]
    (folder / "input" / "ib.inp").write_text("\n".join(lines), encoding="ascii")
    angles = 2 * np.pi * np.arange(MARKERS) / MARKERS
    np.savetxt(folder / "input" / "body.001.inp",
               np.column_stack([np.cos(angles), np.sin(angles)]) / 2, header=f"{MARKERS}\n1", comments="")
    return time_step([executable], folder, "output/force0*.dat")


def peers(bench: Bench) -> None:
    grid = {"x": [-2, 2], "y": [-2, 2], "spacing": 4 / CELLS}
    for name, run, executable in ("ibpm", run_ibpm, bench.ibpm), ("IB_Parallel", run_ib_parallel, bench.ib_parallel):
        if executable is None:
            show(name, "not given")
            continue
        theirs = run(executable.resolve(), bench.directory)
        (ours,) = bench.best(Job("cylinder", {"grid": grid, "bodies.cylinder.shape.marker_spacing": 2}, DT, 100))
        show(f"{name}'s step of {1e3 * theirs:.0f} ms ÷ Alula's", f"{theirs / ours.per_step():.1f}")

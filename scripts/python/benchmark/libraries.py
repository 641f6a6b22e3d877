"""The code that Alula keeps although FFTW or PETSc could supply it, against theirs.

Each figure is the library's CPU time divided by Alula's, so one above 1 favours Alula.
"""
from __future__ import annotations

import resource
import shlex
from pathlib import Path

from validation.lab import execute

from .bench import Bench, Job, flap, show

SOURCES = Path(__file__).resolve().parents[3] / "src"
KERNELS = ["base/memory.c", "numerics/fft.c", "numerics/row_transform.c", "numerics/partitioned_tridiagonal.c"]
LENGTHS = 400, 448, 512, 864  # with the factors 5, 7, 2 and 3


def build_kernels(bench: Bench) -> Path:
    """With the optimisation of a release build."""
    program = bench.directory / "library_kernels"
    sources = [Path(__file__).with_name("library_kernels.c"), *(SOURCES / name for name in KERNELS)]
    flags = shlex.split(execute(["pkg-config", "--cflags", "--libs", "petsc", "fftw3"]))
    execute(["mpicc", "-O3", "-fno-math-errno", "-DNDEBUG", "-D_GNU_SOURCE", f"-I{SOURCES}", *map(str, sources), *flags,
             "-lm", "-o", str(program)])
    return program


def kernels(bench: Bench) -> None:
    program = build_kernels(bench)
    ratios: dict[str, list[float]] = {}
    for cells in LENGTHS:
        for line in execute([str(program), str(cells)]).splitlines():
            name, ratio = line.split("\t")
            ratios.setdefault(name, []).append(float(ratio))
    show("CPU time ÷ Alula's, on rows of this many cells", "".join(f"{cells:>7}" for cells in LENGTHS))
    for name, values in ratios.items():
        show(name, "".join(f"{value:7.2f}" for value in values))


def cpu_seconds(bench: Bench, job: Job) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    bench.run(job)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def solvers(bench: Bench) -> None:
    """Whole steps on one rank. A run of one step is taken from a longer one, which leaves out the start and the end."""
    for cells, steps in (400, 120), (512, 80), (864, 30):
        per_step = []
        for poisson, count in ("tridiagonal", steps), ("fftw-mpi", steps // 6):
            jobs = [flap(cells, length, {"solver.poisson": poisson}) for length in (1, 1 + count)]
            short, long = (min(cpu_seconds(bench, job) for _ in range(bench.repeats)) for job in jobs)
            per_step.append((long - short) / count)
        ours, theirs = per_step
        show(f"a step at {cells}² × 5: fftw-mpi ÷ tridiagonal", f"{theirs / ours:.1f}")


def libraries(bench: Bench) -> None:
    kernels(bench)
    solvers(bench)

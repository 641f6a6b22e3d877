"""Bytes and messages a step, as Open MPI's monitoring counts them."""
from __future__ import annotations

import shutil
from dataclasses import replace

import numpy as np

from alula.tables import Array

from .bench import OVERSUBSCRIBED, Bench, Job, flap, show


def monitoring(bench: Bench) -> dict[str, str]:
    """The environment of a run for read_counts."""
    folder = bench.directory / "traffic"
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    return {"OMPI_MCA_pml": "ob1,monitoring", "OMPI_MCA_pml_monitoring_enable": "1",
            "OMPI_MCA_pml_monitoring_enable_output": "3", "OMPI_MCA_pml_monitoring_filename": str(folder / "rank")}


def read_counts(bench: Bench, ranks: int) -> Array:
    """The bytes and messages that each rank sent in a whole run, those inside collectives included."""
    sent = np.zeros((ranks, 2))
    for path in (bench.directory / "traffic").iterdir():
        for words in map(str.split, path.read_text(encoding="utf-8").splitlines()):
            if words[:1] == ["E"]:
                sent[int(words[1])] += int(words[3]), int(words[5])
    return sent


def count(bench: Bench, job: Job) -> Array:
    bench.run(job, {**OVERSUBSCRIBED, **monitoring(bench)})
    return read_counts(bench, job.ranks)


def per_step(bench: Bench, job: Job) -> Array:
    difference: Array = count(bench, replace(job, steps=4)) - count(bench, replace(job, steps=2))
    return difference / 2


def traffic(bench: Bench) -> None:
    for ranks in 2, 4, 8, 16, 32:
        fast, transposed = (per_step(bench, flap(864, 0, {"solver.poisson": solver}, ranks))
                            for solver in ("tridiagonal", "fftw-mpi"))
        total, messages = fast.sum(axis=0)
        show(f"{ranks} ranks: {total / 1e6:.1f} MB in {messages:.0f} messages a step; bytes ÷ fftw-mpi's",
             f"{total / transposed[:, 0].sum():.3f}", "under 0.2")

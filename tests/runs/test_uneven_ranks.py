"""Ranks that round unlike each other must stay in step, and give the result of one rank."""
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from harness import MPIEXEC, cylinder, merged
from test_resume import BODIES

FLAG = {
    "flow": {"reynolds": 100, "freestream": [1, 0], "gravity": [0.5, 0]},
    "grid": {"x": [-0.5, 1.5], "y": [-1, 1], "spacing": 0.05, "levels": 2},
    "time": {"step": 0.01, "end": 2},
    "bodies": {"flag": {"shape": {"type": "plate", "length": 1}, "angle": 18,
                        "beam": {"bending": 0.0015, "mass": 1.5, "ends": ["pinned", "free"]}}},
}
PERIODIC = {"grid": {"boundary": "periodic", "levels": 1}}
TIGHT = {"time": {"end": 0.1, "tolerance": 1e-10}}
CHANGES = {
    "hinged": [BODIES["hinged"]],
    "free": [BODIES["free"]],
    # Its inside is summed over points that lie just where the flow's weights change cells.
    "turning": [{"flow": {"freestream": [1, 0]}, "grid": {"x": [-1.5, 1.5], "y": [-1.5, 1.5], "spacing": 0.1}},
                {"bodies": {"cylinder": None, "box": {"density": 2, "motion": {"angle": "free"}}}},
                {"bodies": {"box": {"shape": {"type": "rectangle", "width": 1, "height": 0.8}}}}],
    "exact": [BODIES["hinged"], {"coupling": {"method": "exact"}}],
    "explicit": [BODIES["driven"], {"coupling": {"method": "explicit"}}],
    "sparse": [BODIES["hinged"], {"coupling": {"drop_tolerance": 1e-3}}],
    "walls": [BODIES["hinged"], BODIES["walls"], {"time": {"end": 0.1}}],
    "periodic": [BODIES["hinged"], PERIODIC],
    "fibers": [BODIES["implicit"], TIGHT, {"time": {"band": "always"}}],
    "solid": [BODIES["solid"], TIGHT],
}


def case_of(kind):
    if kind == "flag":
        return FLAG
    case = cylinder(flow={"freestream": [1, 0.2]})
    for changes in CHANGES[kind]:
        case = merged(case, changes)
    return case


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    """uneven_rounding.c, built by the compiler of the launcher's own MPI."""
    launcher = Path(shutil.which(MPIEXEC[0]))
    beside = launcher.with_name("mpicc" + launcher.suffix)
    path = tmp_path_factory.mktemp("library") / "uneven_rounding.so"
    subprocess.run([beside if beside.exists() else "mpicc", "-shared", "-fPIC", "-o", path,
                    Path(__file__).parent / "mocks" / "uneven_rounding.c", "-lm"], check=True)
    return path


def run_unevenly(alula, library, case, ranks, *settings):
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    results = alula.run(case, name="uneven", ranks=ranks, timeout=120,
                        wrapper=["env", f"LD_PRELOAD={library}", f"ASAN_OPTIONS={sanitizer}", *settings])
    assert results.stderr.count("rounds unevenly") == ranks - 1
    return results


def assert_alike(ours, theirs, tolerance):
    for name in theirs.keys() - {"iterations", "slip"}:
        np.testing.assert_allclose(ours[name], theirs[name], rtol=0, err_msg=name,
                                   atol=tolerance * max(1, np.abs(theirs[name]).max()))


@pytest.mark.parametrize("kind", ["flag", *CHANGES])
def test_ranks_with_other_sums_and_other_arithmetic_match_one_rank(alula, library, kind):
    uneven = run_unevenly(alula, library, case_of(kind), 3, "UNEVEN_SUMS=1e-15", "UNEVEN_ARITHMETIC=1")
    assert_alike(uneven.history, alula.run(case_of(kind)).history, 1e-6)


@pytest.mark.parametrize("kind", ["flag", "exact", "walls", "fibers", "solid"])
def test_ranks_stay_in_step_when_their_sums_differ_enough_to_sway_every_test_of_convergence(alula, library, kind):
    """Rounding sways a test only once in a long run; this makes it do so at once."""
    case = merged(case_of(kind), {"time": {"end": 0.2}})
    if kind == "solid":  # whose sudden start magnifies rounding, and so would be swamped
        case = merged(case, {"flow": {"freestream": ["5*t", "t"]}})
    uneven = run_unevenly(alula, library, case, 2, "UNEVEN_SUMS=1e-3")
    assert_alike(uneven.history, alula.run(case).history, 0.05)

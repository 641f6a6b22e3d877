"""A wide grid on several ranks is cut into columns, which must change nothing that a user sees."""
import numpy as np
import pytest

from harness import cylinder, merged, read_hdf5
from test_resume import BODIES, ONE_STEP, OUTPUT

WIDE = cylinder(flow={"freestream": [1, 0.2], "initial": {"vorticity": "exp(-8 * ((x - 2)^2 + (y - 0.4)^2))"}},
                grid={"x": [-2, 4], "y": [-1.5, 1.5]}, time={"end": 0.16}, output=OUTPUT)
TIGHT = {"time": {"scheme": "implicit", "tolerance": 1e-11}}
SLIDING = {"flow": {"walls": {"bottom": -0.3, "left": 0.5, "right": 0.2}}}
CHANGES = {
    "free": [BODIES["free"]],
    "periodic": [BODIES["hinged"], {"grid": {"boundary": "periodic", "levels": 1}}],
    "walls": [BODIES["walls"], SLIDING, {"solver": {"poisson": "fftw-mpi"}}],
    "explicit": [BODIES["driven"], {"coupling": {"method": "explicit"}}],
    "periodic-fibers": [BODIES["implicit"], TIGHT, {"flow": {"gravity": [0.5, -1]}, "time": {"band": "always"}}],
    "walled-solid": [BODIES["solid"], BODIES["walls"], SLIDING, TIGHT],
    "unbounded-fibers": [BODIES["fibers"], TIGHT],
}


def wide(kind):
    case = WIDE
    for changes in CHANGES[kind]:
        case = merged(case, changes)
    return case


def assert_alike(ours, theirs, path=""):
    if isinstance(theirs, dict):
        for name in theirs.keys() - {"iterations", "slip"}:
            assert_alike(ours[name], theirs[name], f"{path}/{name}")
    elif np.asarray(theirs).dtype.kind == "f":
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-6, err_msg=path)


def everything(results):
    return {"history": results.history, "probes": results.probes, "first": results.snapshot(0),
            "last": results.snapshot(), "mean": read_hdf5(results.directory / "mean.h5")}


@pytest.mark.parametrize("kind", CHANGES)
def test_a_run_that_passes_between_columns_and_rows_matches_one_rank(alula, kind):
    case = wide(kind)
    for ranks in (3, 1):
        alula.run(case, "--resume", *ONE_STEP, ranks=ranks, status=75)
    assert_alike(everything(alula.run(case, "--resume", ranks=2)), everything(alula.run(case, name="alone")))


def test_a_flat_grid_uses_more_ranks_than_it_has_slabs_of_rows(alula):
    case = merged(WIDE, {"grid": {"y": [-1, 1]}, "bodies": {"cylinder": {"shape": {"diameter": 0.75}}}})
    crowded = alula.run(case, ranks=6, name="crowded")
    assert crowded.summary["cells"] == [48, 16] and crowded.summary["ranks"] == 6
    assert_alike(everything(crowded), everything(alula.run(case)))

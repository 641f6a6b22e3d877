"""What release 0.1.0 stored opens whole and resumes, and its decks run. See tests/released/README.md."""
import shutil
import sys

import numpy as np
import pytest
import yaml

import test_cases
from harness import ROOT, Results, read_columns, read_hdf5, read_rows

RELEASE = ROOT / "tests" / "released" / "0.1.0"
DECKS = sorted((RELEASE / "decks").glob("*.yaml"))
LONGER = ("--resume", "--set", "time.end=0.32")
SWEEP = ("sweep", RELEASE / "cases" / "sweep.yaml", "--vary", "flow.reynolds=20,30,40", "-o", "sweep")

# The columns in which a resumed run must go on as the release did. Power has been corrected since, and so has the way
# that a solid bends, which leaves a disc's fall nearly as it was.
SAME_COLUMNS = {
    "rigid": ["cd", "cl", "wing.torque", "wing.y", "flap.fx", "flap.fy", "flap.torque", "flap.angle"],
    "beam": ["cd", "cl", "flag.torque", "flag.y", "flag.tip_x", "flag.tip_y"],
    "fibers": ["kinetic_energy", "loop.elastic_energy", "loop.kinetic_energy", "loop.area"],
    "walls": ["cd", "cl", "post.torque"],
}


def stored(name):
    return Results(RELEASE / "results" / name)


def copy_of(alula, name):
    return Results(shutil.copytree(stored(name).directory, alula.directory / name))


def assert_starts_with(table, earlier):
    for column, values in earlier.items():
        assert np.array_equal(table[column][:len(values)], values), column


def resume(alula, name, ranks=1, case=None):
    """Carry a stored run on, check that it kept what it had, and return it with the release's own continuation."""
    results, before = copy_of(alula, name), stored(name)
    alula.command("run", case or RELEASE / "cases" / f"{name}.yaml", "-o", name, *LONGER, ranks=ranks)
    assert results.summary["status"] == "finished" and results.history["time"][-1] == pytest.approx(0.32)
    assert np.array_equal(results.history["step"], 1 + np.arange(results.summary["steps"]))
    assert_starts_with(results.history, before.history)
    if before.summary["status"] == "finished":
        assert [path.read_bytes() for path in results.snapshots[:-1]] == [p.read_bytes() for p in before.snapshots]
    assert set(before.summary) <= set(results.summary)
    assert any("made by an earlier version" in warning for warning in results.summary["warnings"])
    for column, statistics in before.summary["statistics"].items():
        assert set(statistics) <= set(results.summary["statistics"][column])
    return results, read_columns(RELEASE / "continued" / f"{name}.csv")


@pytest.mark.parametrize("name, ranks", [("rigid", 2), ("beam", 1), ("fibers", 1), ("walls", 1)])
def test_a_run_goes_on_as_it_did_in_the_release(alula, name, ranks):
    results, expected = resume(alula, name, ranks)
    for column in ["time", *SAME_COLUMNS[name]]:
        ours, theirs = results.history[column], expected[column]
        if name == "beam":  # the release left waves shorter than the grid's to ring, which a running sum averages out
            ours, theirs = np.cumsum(ours[1:]), np.cumsum(theirs[1:])
            assert ours == pytest.approx(theirs, abs=0.02 * np.abs(theirs).max()), column
        else:
            assert ours == pytest.approx(theirs, rel=1e-6, abs=1e-8), column


def test_probes_and_mean_fields_go_on_from_the_case_that_the_release_filled_in(alula):
    results, _ = resume(alula, "rigid", case=stored("rigid").directory / "case.yaml")
    assert_starts_with(results.probes, stored("rigid").probes)
    probes = read_columns(RELEASE / "continued" / "rigid-probes.csv")
    mean, expected = read_hdf5(results.directory / "mean.h5"), read_hdf5(RELEASE / "continued" / "rigid-mean.h5")
    assert mean["average_from"] == expected["average_from"]
    for field in ("u", "v", "vorticity"):
        assert results.probes[f"wake.{field}"] == pytest.approx(probes[f"wake.{field}"], abs=1e-6)
        assert mean["level0"][field] == pytest.approx(expected["level0"][field], abs=1e-6)


def test_a_solid_goes_on_falling(alula):
    results, expected = resume(alula, "solid")
    for column in ("disc.center_y", "disc.area", "disc.fy"):
        assert results.history[column] == pytest.approx(expected[column], rel=0.02), column


def test_an_automatic_step_goes_on(alula):
    """The lengths of the steps may differ, so the runs are compared at the end, to within the error of such steps."""
    results, expected = resume(alula, "automatic")
    assert results.history["cylinder.y"][-1] == pytest.approx(expected["cylinder.y"][-1], rel=0.005)
    assert results.history["cd"][-1] == pytest.approx(expected["cd"][-1], rel=0.05)


def test_a_sweep_is_gathered_and_finished(alula):
    directory = copy_of(alula, "sweep").directory

    def assert_table_is(path):
        rows, expected_rows = read_rows(directory / "sweep.csv"), read_rows(path)
        assert [row["status"] for row in rows] == [row["status"] for row in expected_rows]
        for row, expected in zip(rows, expected_rows):
            assert set(expected) <= set(row) and row["flow.reynolds"] == expected["flow.reynolds"]
            if row["status"] == "finished":
                for column in ("cd.mean", "cd.min", "cd.max"):
                    assert float(row[column]) == pytest.approx(float(expected[column]), rel=1e-6)

    (directory / "sweep.csv").unlink()
    alula.command(*SWEEP, "--gather", status=75)
    assert_table_is(stored("sweep").directory / "sweep.csv")
    alula.command(*SWEEP, "--resume")
    assert_table_is(RELEASE / "continued" / "sweep.csv")
    assert Results(directory / "run-0000").files == stored("sweep/run-0000").files


@pytest.mark.parametrize("name, figures", [
    ("rigid", {"vorticity", "pressure", "surface", "coefficients", "motion", "probes", "mean-vorticity"}),
    ("beam", {"vorticity", "loads", "motion"}),
    ("fibers", {"vorticity", "deformation"}),
    ("solid", {"vorticity", "stress", "deformation"}),
    ("walls", {"vorticity", "loads"}),
    ("sweep", set()),
])
def test_results_are_plotted(alula, name, figures):
    directory = copy_of(alula, name).directory
    alula.command("plot", name, environment={"ALULA_PYTHON": sys.executable})
    assert {path.stem for path in (directory / "plots").iterdir()} >= figures
    assert "<img" in (directory / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name, source", [("rigid", "snapshots/000001.h5"), ("rigid", "mean.h5"),
                                          ("fibers", "snapshots/000000.h5"), ("walls", "snapshots/000000.h5")])
def test_a_run_starts_from_a_snapshot(alula, name, source):
    path = stored(name).directory / source
    case = yaml.safe_load((RELEASE / "cases" / f"{name}.yaml").read_text(encoding="utf-8"))
    case = {"flow": {**case["flow"], "initial": {"from": str(path)}}, "grid": case["grid"],
            "time": {"step": 0.02, "end": 0.02}, "output": {"snapshot_interval": 1}}
    started, given = alula.run(case).snapshot(0)["level0"]["vorticity"], read_hdf5(path)["level0"]["vorticity"]
    assert started[1:-1, 1:-1] == pytest.approx(given[1:-1, 1:-1], abs=1e-6 * np.abs(given).max())


@pytest.mark.parametrize("deck", DECKS, ids=lambda deck: deck.stem)
def test_a_deck_of_the_release_runs(alula, deck):
    test_cases.test_a_deck_passes_check_and_steps(alula, deck)

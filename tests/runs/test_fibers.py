"""Fibres in the flow."""
import numpy as np
import pytest
import yaml

from harness import ROOT, cylinder, merged, vertices

SHELL = merged(yaml.safe_load((ROOT / "cases" / "elastic-shell.yaml").read_text(encoding="utf-8")),
               {"parameters": {"cells": 32}, "time": {"band": None, "tolerance": 1e-10}, "output": None})
PLATE = {"type": "plate", "length": 1}


def box(boundary="periodic", **changes):
    grid = {"boundary": boundary, "x": [-0.5, 0.5], "y": [-0.5, 0.5], "spacing": 1 / 32}
    return merged({"flow": {"viscosity": 0.05}, "grid": grid, "time": {"step": 0.05, "end": 0.2}}, changes)


def flag(stiffness, **changes):
    """A heavy, nearly inextensible thread, pinned at an angle to a stream, in steps of three cells."""
    fibers = {"stiffness": stiffness, "bending": 0.002, "mass": 0.5, "end_tethers": [100 * stiffness, 0]}
    case = cylinder(flow={"reynolds": 100}, grid={"x": [-0.5, 1.5], "y": [-1, 1], "spacing": 1 / 16},
                    time={"step": 0.1, "end": 1.2},
                    bodies={"cylinder": None, "flag": {"shape": PLATE, "angle": 15, "fibers": fibers}})
    return merged(case, changes)


def points(results, body, index=-1):
    return results.snapshot(index)["bodies"][body]["position"]


def total_energy(history):
    return sum(column for name, column in history.items() if name.endswith("_energy"))


@pytest.mark.parametrize("boundary", ["periodic", "walls", "unbounded"])
def test_a_circular_membrane_holds_the_pressure_jump_of_laplace_and_does_not_leak(alula, boundary):
    tension, radius = 3, 0.25
    ring = {"shape": {"type": "circle", "diameter": 2 * radius}, "fibers": {"stiffness": tension, "rest_length": 0}}
    results = alula.run(box(boundary, bodies={"ring": ring}))
    level = results.snapshot()["level0"]
    distance, pressure = np.hypot(*vertices(level)), level["pressure"]
    jump = pressure[distance < 0.6 * radius].mean() - pressure[distance > 1.5 * radius].mean()
    assert jump == pytest.approx(tension / radius, rel=2e-3)
    assert results.history["ring.area"] == pytest.approx(results.history["ring.area"][0], rel=1e-6)
    assert np.hypot(level["u"], level["v"]).max() < 1e-4 * tension / 0.05


@pytest.mark.parametrize("viscosity, mass, steps", [(0.05, 0, 4), (0.0005, 0, 8), (0.0005, 1, 8)])
def test_an_unforced_shell_never_gains_energy(alula, viscosity, mass, steps):
    changes = {"parameters": {"shell_mass": mass}, "flow": {"viscosity": viscosity},
               "time": {"step": 1 / steps, "end": 2}}
    history = alula.run(merged(SHELL, changes)).history
    polygon_error = (2 * np.pi / 128) ** 2 / 6
    assert np.diff(total_energy(history)).max() < 0
    assert history["shell.area"] == pytest.approx(history["shell.area"][0], rel=polygon_error)
    assert (history["shell.kinetic_energy"].max() > 1e-3) == (mass > 0)


def test_the_shells_work_does_not_grow_with_the_grid_and_leaves_no_ripples(alula):
    runs = [alula.run(ROOT / "cases" / "elastic-shell.yaml", "--set", f"parameters.cells={cells}", name=f"n{cells}")
            for cells in (64, 128, 256)]
    solves = [run.summary["flow_solves"] for run in runs]
    assert max(solves) <= min(81, 1.1 * solves[0])  # Mori & Peskin's Table 5
    u = [run.snapshot()["level0"]["u"] for run in runs]
    coarse, fine = (np.std(u[n] - u[n + 1][::2, ::2]) for n in (0, 1))
    assert np.log2(coarse / fine) > 1.8


def test_without_viscosity_a_heavy_shell_keeps_its_energy_and_converges_at_second_order(alula):
    case = merged(SHELL, {"parameters": {"shell_mass": 1}, "flow": {"viscosity": 1e-12}, "time": {"end": 0.5}})
    runs = [alula.run(case, "--set", f"time.step=1/{rate}", name=f"rate{rate}") for rate in (16, 32, 64)]
    assert np.ptp(total_energy(runs[0].history)) < 1e-10
    coarse, middle, fine = (points(run, "shell") for run in runs)
    assert np.log2(np.linalg.norm(coarse - middle) / np.linalg.norm(middle - fine)) == pytest.approx(2, abs=0.1)


def test_a_heavy_fibre_falls_through_the_edge_of_a_periodic_box_with_the_momentum_that_gravity_gives(alula):
    thread = {"shape": {"type": "plate", "length": 0.5}, "position": [0.2, -0.45],
              "fibers": {"stiffness": 10, "bending": 0.001, "mass": 2}}
    case = box(flow={"gravity": [0, -3]}, time={"end": 0.4, "tolerance": 1e-10}, bodies={"thread": thread})
    results = alula.run(case)
    snapshot = results.snapshot()
    velocity = snapshot["bodies"]["thread"]["velocity"][:, 1]
    own = (velocity[1:] + velocity[:-1]).mean() / 2
    assert points(results, "thread")[:, 1].max() < -0.5
    assert own + snapshot["level0"]["v"][:-1, :-1].mean() == pytest.approx(-3 * 0.4, abs=1e-9)


def test_stiffness_changes_neither_the_motion_nor_much_the_cost_and_the_force_does_not_ring(alula):
    stiff, stiffer = alula.run(flag(1e3)), alula.run(flag(1e5), name="stiffer")
    assert points(stiffer, "flag") == pytest.approx(points(stiff, "flag"), abs=0.02)
    assert np.linalg.norm(np.diff(points(stiffer, "flag"), axis=0), axis=1).sum() == pytest.approx(1, abs=1e-4)
    assert stiffer.summary["flow_solves"] < 3 * stiff.summary["flow_solves"]
    drag = stiffer.history["flag.fx"][-6:]
    assert np.abs(np.diff(drag, 2)).max() / 4 < 0.1 * drag.mean()


def test_a_ring_tethered_to_a_moving_frame_drags_as_a_slightly_larger_rigid_cylinder_does(alula):
    """Stiff fibres hold the flow wherever their kernel reaches, so they look thicker than a rigid outline does."""
    case = cylinder(grid={"spacing": 1 / 16}, time={"scheme": "implicit", "step": 0.1, "end": 1.2},
                    bodies={"cylinder": {"motion": {"x": "-0.2 * t"}}})

    def drag(name, body):
        return alula.run(merged(case, {"bodies": {"cylinder": body}}), name=name).history["cd"][-4:].mean()

    ring = drag("ring", {"fibers": {"stiffness": 0, "tether": 1e5}})
    smaller, larger = (drag(f"rigid{cells}", {"shape": {"diameter": 1 + cells / 8}}) for cells in (0.5, 1.5))
    assert smaller < ring < larger


DISC = {"shape": {"type": "circle", "diameter": 0.4}, "position": [0.3, -0.45], "density": 2,
        "motion": {"y": {"stiffness": 1}}}
MIXED = flag(1e3, time={"end": 0.5, "tolerance": 1e-10}, output={"probes": {"wake": [1.2, 0]}, "probe_interval": 1},
             bodies={"disc": DISC})


@pytest.mark.parametrize("case", [merged(SHELL, {"parameters": {"shell_mass": 1}, "time": {"end": 0.5}}), MIXED],
                         ids=["shell", "mixed"])
def test_results_are_the_same_on_any_ranks_and_across_a_resume(alula, case):
    straight = alula.run(case, name="straight")
    for _ in range(3):
        alula.run(case, "--resume", "--walltime", "00:00:00.001", status=75)
    resumed = alula.run(case, "--resume")
    assert resumed.summary["flow_solves"] == straight.summary["flow_solves"]
    for name, contents in straight.files.items():
        assert name in ("summary.json", "checkpoint.h5", "case.yaml") or resumed.files[name] == contents, name

    for ranks in (2, 3):
        other = alula.run(case, name=f"ranks{ranks}", ranks=ranks)
        for name, column in straight.history.items():
            assert name == "iterations" or other.history[name] == pytest.approx(column, rel=1e-6, abs=1e-7), name
        pressure = straight.snapshot()["level0"]["pressure"]
        assert other.snapshot()["level0"]["pressure"] == pytest.approx(pressure, abs=1e-6)


def write_band(directory, name, first, stiffness):
    """An elliptical rubber band of 128 springs."""
    angles = (np.arange(128) + 0.5) * np.pi / 64
    (directory / f"{name}.vertex").write_text(
        "128\n" + "".join(f"{0.3 * np.cos(a)} {0.2 * np.sin(a)}\n" for a in angles))
    (directory / f"{name}.spring").write_text(
        "128\n" + "".join(f"{n + first} {(n + 1) % 128 + first} {stiffness} 0\n" for n in range(128)))
    return {"dialect": name, "vertex": f"{name}.vertex", "spring": f"{name}.spring"}


def test_one_band_in_every_dialect_moves_as_its_curve_does(alula):
    curve = {"curve": {"x": "0.3*cos(s)", "y": "0.2*sin(s)"}, "points": 128, "stiffness": 1, "rest_length": 0}
    expected = alula.run(box(bodies={"band": {"fibers": curve}})).history
    spring = 64 / np.pi
    for dialect, first, stiffness in (("ibamr", 0, spring), ("ib2d", 1, 64 * spring), ("pyib2d", 0, 64 * spring)):
        files = write_band(alula.directory, dialect, first, stiffness)
        history = alula.run(box(bodies={"band": {"fibers": files}}), name=dialect).history
        for column in ("band.elastic_energy", "band.area", "kinetic_energy"):
            assert history[column] == pytest.approx(expected[column], rel=1e-6)

    write_band(alula.directory, "pyib2d", 0, spring)
    refused = alula.run(box(bodies={"band": {"fibers": files}}), "--resume", name="pyib2d", status=2)
    assert "spring differs" in refused.stderr


def test_what_fibres_cannot_do_is_refused(alula):
    thread = {"shape": {"type": "plate", "length": 0.3}, "fibers": {"stiffness": 1}}
    bodies = {"sprung": merged(thread, {"motion": {"x": "free"}}), "dense": merged(thread, {"density": 2}),
              "nowhere": merged(thread, {"shape": None}), "negative": merged(thread, {"fibers": {"mass": "s - 0.1"}}),
              "lost": {"fibers": {"dialect": "ibamr", "vertex": "lost.vertex"}}, "unnamed": {"fibers": {"vertex": "a"}}}
    stderr = alula.run(box(time={"scheme": "ab2"}, bodies=bodies), status=2).stderr
    for message in ("must be fixed or prescribed", "dense.density does not apply", "has nowhere to lie", "mass is -0.1",
                    "lost.vertex", "dialect is missing", "cannot advance a body with fibers"):
        assert stderr.count(message) == 1, message

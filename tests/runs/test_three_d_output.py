"""What a 3-D run writes, and what reads it: restarts, ParaView, the library and the plots."""
import json
import shutil

import h5py
import numpy as np
import pytest

import alula as package
from alula.slices import encloses
from alula.vortices import isosurface
from harness import merged, read_hdf5, read_rows, vortex
from test_output import read_xdmf

SCALARS = {"u", "v", "w", "pressure", "q_criterion"}
PROBED = ["u", "v", "w", "vorticity_x", "vorticity_y", "vorticity_z", "pressure"]
K = 2 * np.pi / np.array([2, 2.5, 3])
STREAM = np.array([0.3, 0.2, 0.1])


def waves(**changes):
    """The velocity STREAM + (sin(kz·z), sin(kx·x), sin(ky·y)), in a periodic box with three different sides."""
    case = {
        "flow": {"viscosity": 0.01, "freestream": STREAM.tolist(), "initial": {"vorticity": [
            f"{K[1]} * cos({K[1]} * y)", f"{K[2]} * cos({K[2]} * z)", f"{K[0]} * cos({K[0]} * x)"]}},
        "grid": {"x": [0, 2], "y": [-1, 1.5], "z": [1, 4], "spacing": 0.125, "boundary": "periodic"},
        "time": {"step": 0.01, "end": 0.04},
        "output": {"snapshot_interval": 0.02, "probes": {"spot": [0.5, 0.25, 2.5]}, "probe_interval": 1,
                   "mean_fields": True, "average_from": 0.025, "precision": "double",
                   "fields": ["vorticity", *sorted(SCALARS)]},
    }
    return merged(case, changes)


def sphere(**changes):
    case = {
        "flow": {"reynolds": 20, "freestream": [1, 0, 0], "density": 2},
        "reference": {"area": np.pi / 4},
        "grid": {"x": [-1.25, 1.75], "y": [-1.5, 1.5], "z": [-1.5, 1.5], "spacing": 0.125, "levels": 2},
        "time": {"step": 0.025, "end": 0.5},
        "bodies": {"ball": {"shape": {"type": "sphere", "diameter": 1}}},
    }
    return merged(case, changes)


def places(level):
    """The x, y and z of every vertex, shaped like a field."""
    counts = level["u"].shape[::-1]
    axes = [low + level["spacing"] * np.arange(count) for low, count in zip(level["origin"], counts)]
    return np.meshgrid(*axes[::-1], indexing="ij")[::-1]


def assert_holds_the_waves(level, tolerance):
    x, y, z = places(level)
    for name, stream, exact in zip("uvw", STREAM, (np.sin(K[2] * z), np.sin(K[0] * x), np.sin(K[1] * y))):
        assert np.abs(level[name] - stream - exact).max() < tolerance
    exact = np.stack([K[1] * np.cos(K[1] * y), K[2] * np.cos(K[2] * z), K[0] * np.cos(K[0] * x)], axis=-1)
    assert np.abs(level["vorticity"] - exact).max() < tolerance * K[0]


def areas(faces):
    return np.linalg.norm(np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0]), axis=1) / 2


def total_traction(body):
    triangles = body["surface_triangles"]
    return areas(body["surface_position"][triangles]) @ body["traction"][triangles].mean(axis=1)


@pytest.fixture(scope="module")
def box(shared_alula):
    return shared_alula.run(waves(), name="box", ranks=3)


@pytest.fixture(scope="module")
def ball(shared_alula):
    return shared_alula.run(sphere(output={"snapshot_interval": 0.25}), name="ball", ranks=2)


def test_snapshots_hold_the_fields_by_z_then_y_then_x(box):
    level = box.snapshot(0)["level0"]
    assert {name: value.shape for name, value in level.items() if np.ndim(value) > 1} == {
        "vorticity": (25, 21, 17, 3), **dict.fromkeys(SCALARS, (25, 21, 17))}
    assert list(level["origin"]) == [0, -1, 1] and box.summary["cells"] == [16, 20, 24]
    assert_holds_the_waves(level, 0.03)


def test_probes_and_the_mean_agree_with_the_snapshots(box):
    probes, last, mean = box.probes, box.snapshot()["level0"], read_hdf5(box.directory / "mean.h5")["level0"]
    assert list(probes) == ["time", *(f"spot.{name}" for name in PROBED)]
    for level, rows in ((last, slice(-1, None)), (mean, slice(-2, None))):
        stored = [*(level[name][12, 10, 4] for name in "uvw"), *level["vorticity"][12, 10, 4],
                  level["pressure"][12, 10, 4]]
        assert [probes[f"spot.{name}"][rows].mean() for name in PROBED] == pytest.approx(stored, abs=1e-10)


def test_a_run_resumes_on_other_ranks(shared_alula, box):
    shared_alula.run(waves(time={"end": 0.03}), name="halves", ranks=2)
    resumed = shared_alula.run(waves(), "--resume", name="halves")
    for file in ("snapshots/" + resumed.snapshots[-1].name, "mean.h5"):
        straight = read_hdf5(box.snapshots[-1] if file != "mean.h5" else box.directory / file)["level0"]
        for name in {"vorticity", *SCALARS}:
            assert np.abs(read_hdf5(resumed.directory / file)["level0"][name] - straight[name]).max() < 1e-8


def test_ranks_may_outnumber_the_planes(alula):
    case = waves(grid={"z": [2, 3]}, time={"end": 0.02}, flow={"initial": {"vorticity": [0, 0, "cos(pi * x)"]}})
    alone = alula.run(case, name="alone")
    alula.run(merged(case, {"time": {"end": 0.01}}), ranks=10)
    shared = alula.run(case, "--resume", ranks=10)
    for name in {"vorticity", *SCALARS}:
        assert np.abs(shared.snapshot()["level0"][name] - alone.snapshot()["level0"][name]).max() < 1e-9


@pytest.mark.parametrize("kept, spacing", [("vorticity", 0.125), ("vorticity", 0.0625), ("velocity", 0.125)])
def test_a_flow_starts_from_a_snapshot(alula, box, kept, spacing):
    path = shutil.copy(box.snapshots[0], alula.directory / "start.h5")
    with h5py.File(path, "r+") as file:
        for name in "uvw" if kept == "vorticity" else ["vorticity"]:
            del file["level0"][name]
    case = waves(flow={"initial": {"vorticity": None, "from": "start.h5"}}, grid={"spacing": spacing},
                 time={"end": 0.01}, output={"mean_fields": None, "average_from": None})
    assert_holds_the_waves(alula.run(case, ranks=2).snapshot(0)["level0"], 0.1)


def test_a_snapshot_of_the_other_dimension_is_refused(alula, box):
    plane = alula.run(vortex(time={"end": 0.02}), name="plane")
    for case, source, text in ((waves, plane, "holds a 2-D flow, and this case is 3-D"),
                               (vortex, box, "holds a 3-D flow, and this case is 2-D")):
        start = {"initial": {"vorticity": None, "from": str(source.snapshots[0])}}
        assert text in alula.run(case(flow=start), status=2).stderr


def test_the_history_has_every_axis(alula):
    motion = {"z": "0.05 * sin(2 * pi * t / 0.2)", "angle_x": "40 * t", "angle_y": "-20 * t"}
    results = alula.run(sphere(bodies={"ball": {"motion": motion}}, grid={"levels": 1}, output={"average_from": 0.1}))
    history, summary = results.history, results.summary
    for name, axis in zip(("cd", "cl", "cz"), "xyz"):
        assert history[name] == pytest.approx(history[f"ball.f{axis}"] / (np.pi / 4))
    assert history["ball.z"] == pytest.approx(0.05 * np.sin(10 * np.pi * history["time"]), abs=1e-12)
    assert history["ball.angle_x"] == pytest.approx(40 * history["time"])
    assert history["ball.angle_y_rate"] == pytest.approx(-20)
    assert history["ball.torque_x"][-1] < 0 < history["ball.torque_y"][-1]
    assert {name for name in history if name.endswith("_drive")} == {f"ball.{name}_drive" for name in motion}
    assert summary["period"] == pytest.approx(0.2, rel=1e-3) and summary["reference_area"] == np.pi / 4
    assert summary["statistics"]["cz"]["cycle_mean"] == pytest.approx(history["cz"][4:].mean(), abs=0.01)
    assert summary["bodies"]["ball"]["z"] == "prescribed" and " cz " in results.stdout


def test_a_sphere_s_traction_adds_up_to_its_drag(ball):
    body, drag = ball.snapshot()["bodies"]["ball"], ball.history["ball.fx"][-1]
    assert body["force"].sum(axis=0) == pytest.approx([drag, *(ball.history[f"ball.f{a}"][-1] for a in "yz")])
    assert np.linalg.norm(body["vertices"], axis=1) == pytest.approx(0.5, rel=0.02)
    assert total_traction(body) == pytest.approx([drag, 0, 0], abs=0.1 * drag)
    assert body["surface_position"][body["cp"][:, 0].argmax(), 0] < -0.45 and np.isnan(body["cp"][:, 1]).all()


def test_a_sheet_s_traction_adds_up_to_its_force(alula):
    plate = {"shape": {"type": "plate", "length": 1, "span": 1.5}, "angle": -30, "position": [-0.4, 0.2, 0]}
    results = alula.run(sphere(bodies={"ball": None, "plate": plate}, grid={"levels": 1}, time={"end": 0.2}))
    force = [results.history[f"plate.f{axis}"][-1] for axis in "xyz"]
    assert total_traction(results.snapshot()["bodies"]["plate"]) == pytest.approx(force, abs=1e-9)


@pytest.mark.parametrize("reader", ["vtkXdmfReader", "vtkXdmf3Reader"])
def test_paraview_reads_volumes_and_triangles(box, ball, reader):
    times, (mesh,) = read_xdmf(box.directory / "flow.xdmf", reader, 0.02)
    stored = box.snapshot(1)["level0"]
    assert times == pytest.approx([0, 0.02, 0.04])
    points = np.array([mesh.GetPoint(k) for k in range(mesh.GetNumberOfPoints())])
    assert points == pytest.approx(np.stack(places(stored), axis=-1).reshape(-1, 3))
    for name in SCALARS:
        assert np.array_equal(np.asarray(mesh.GetPointData().GetArray(name)), stored[name].ravel())
    assert np.array_equal(np.asarray(mesh.GetPointData().GetArray("vorticity")), stored["vorticity"].reshape(-1, 3))

    _, (true, surface) = read_xdmf(ball.directory / "bodies.xdmf", reader, 0.5)
    stored = ball.snapshot()["bodies"]["ball"]
    assert np.asarray(true.GetPoints().GetData()) == pytest.approx(stored["vertices"], abs=1e-6)
    assert true.GetNumberOfCells() == len(stored["triangles"]) and surface.GetCell(0).GetClassName() == "vtkTriangle"
    assert np.array_equal(np.asarray(surface.GetPointData().GetArray("traction")), stored["traction"])
    assert np.array_equal(np.asarray(surface.GetPointData().GetArray("cp"))[:, 0], stored["cp"][:, 0])


def test_check_gives_volume_area_and_memory(shared_alula, ball):
    report = json.loads(shared_alula.command("check", "ball.yaml", "--json", "--ranks", 2).stdout)
    body = report["bodies"]["ball"]
    assert (body["volume"], body["area"]) == pytest.approx((np.pi / 6, np.pi), rel=0.02)
    assert body["bounds"] == pytest.approx([-0.5] * 3 + [0.5] * 3, abs=0.01) and report["cells"] == [24] * 3
    assert report["memory_bytes"] == pytest.approx(ball.summary["total_memory_bytes"], rel=0.5)
    assert any("spans 17% of the coarsest level" in text and "levels to 3" in text for text in report["warnings"])


def test_a_sweep_tabulates_the_side_force(alula):
    case = alula.write_case(sphere(grid={"levels": 1}, time={"end": 0.05}))
    assert "nothing to keep" in alula.command("precompute", case).stdout
    alula.command("sweep", case, "--vary", "flow.freestream=[1,0,0.5],[1,0,-0.5]", "-o", "study")
    up, down = (float(row["cz.mean"]) for row in read_rows(alula.directory / "study" / "sweep.csv"))
    assert up > 0 and down == pytest.approx(-up, rel=0.02)


def test_the_isosurface_of_a_distance_is_a_sphere():
    i, j, k = np.mgrid[:20, :24, :22]
    faces = isosurface(np.sqrt((i - 9.3) ** 2 + (j - 11) ** 2 + (k - 10) ** 2), 8)
    assert np.linalg.norm(faces - [9.3, 11, 10], axis=2) == pytest.approx(8, abs=0.06)
    assert areas(faces).sum() == pytest.approx(4 * np.pi * 64, rel=0.01)


@pytest.mark.parametrize("normal", "xyz")
def test_a_slice_samples_its_plane_and_cuts_the_bodies(box, ball, tmp_path, normal):
    axis = "xyz".index(normal)
    plane = package.Slice(package.Snapshot(box.snapshots[0]), normal, 1.3)
    across, up = plane.levels[0].x[3:6] + 0.02, plane.levels[0].y[5:9]
    at = {normal: 1.3, plane.axis_names[0]: across[None, :], plane.axis_names[1]: up[:, None]}
    along = (axis + 1) % 3
    assert np.abs(plane.sample("u", across, up) - STREAM[0] - np.sin(K[2] * at["z"])).max() < 0.04
    assert np.abs(plane.sample("vorticity", across, up) - K[along] * np.cos(K[along] * at["xyz"[along]])).max() < 0.15

    stored = plane.sample("vorticity", across, up)
    with h5py.File(shutil.copy(box.snapshots[0], tmp_path / "velocity.h5"), "r+") as file:
        del file["level0/vorticity"]
    plane = package.Slice(package.Snapshot(tmp_path / "velocity.h5"), normal, 1.3)
    assert np.abs(plane.sample("vorticity", across, up) - stored).max() < 0.1

    section = package.Slice(package.Snapshot(ball.snapshots[-1]), normal, 0.3).bodies["ball"]["section"]
    grid = np.linspace(-0.5, 0.5, 201)
    assert encloses(section, grid, grid).sum() * 0.005 ** 2 == pytest.approx(np.pi * 0.4 ** 2, rel=0.04)


def test_plot_draws_slices_vortices_and_surfaces(shared_alula, ball):
    shared_alula.command("plot", "ball.out", "--movie")
    drawn = {path.stem for path in (ball.directory / "plots").iterdir()}
    assert {"vortices", "vorticity", "vorticity-xz", "pressure", "speed-xz", "surface", "movie"} <= drawn


def test_the_library_gives_fields_and_probes(box, tmp_path, monkeypatch):
    monkeypatch.setenv("ALULA_CACHE", str(tmp_path))
    stored = box.snapshot()["level0"]
    with package.Simulation(waves()) as sim:
        start = sim.save()
        sim.run()
        assert [len(axis) for axis in sim.coordinates()] == [17, 21, 25] and sim.coordinates()[2][0] == 1
        for name in {"vorticity", *SCALARS}:
            assert np.abs(sim.field(name) - stored[name]).max() < 1e-9
        assert sim.probe("vorticity", [0.5, 0.25, 2.5]) == pytest.approx(stored["vorticity"][12, 10, 4])
        with pytest.raises(package.InputError, match="no field 'streamfunction'.*vorticity_z"):
            sim.field("streamfunction")
        first = sim.field("w")
        sim.restore(start)
        sim.run()
        assert np.array_equal(sim.field("w"), first)

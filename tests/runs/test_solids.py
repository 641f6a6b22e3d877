"""Soft solids in a flow."""
import json
import re
import struct

import numpy as np
import pytest
from harness import cylinder, merged

DISC = {
    "flow": {"viscosity": 0.05, "gravity": [0, -1]},
    "grid": {"x": [-1.25, 1.25], "y": [-1.5, 1], "spacing": 0.0625, "levels": 3},
    "time": {"step": 0.1, "end": 1},
    "bodies": {"disc": {"shape": {"type": "circle", "diameter": 1}, "solid": {"c1": 0.25, "density": 2}}}, }
SQUARE = [(-0.5, -0.5), (0.5, -0.5), (0.5, 0.5), (-0.5, 0.5)]


def with_solid(case, **keys):
    return merged(case, {"bodies": {"disc": {"solid": keys}}})


def gmsh_2(points, cells):
    kinds = {2: 1, 3: 2, 4: 3}
    nodes = [f"{n} {x} {y} 0" for n, (x, y) in enumerate(points, 1)]
    elements = [f"{n} {kinds[len(cell)]} 2 1 1 " + " ".join(map(str, cell)) for n, cell in enumerate(cells, 1)]
    return "\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes",
        str(len(nodes)), *nodes, "$EndNodes", "$Elements",
        str(len(elements)), *elements, "$EndElements", ""])


def meshed(alula, text, newline="\n"):
    (alula.directory / "body.msh").write_bytes(text.replace("\n", newline).encode())
    return merged(DISC, {"bodies": {"disc": {"shape": None, "solid": {"mesh": "body.msh"}}}})


def test_every_rank_count_gives_the_same_history(alula):
    case = merged(DISC, {"time": {"end": 0.3, "tolerance": 1e-10}})
    alone = alula.run(case).history
    for ranks in 2, 3:
        shared = alula.run(case, name=f"on{ranks}", ranks=ranks).history
        for name in "disc.center_y", "disc.fy", "disc.elastic_energy":
            assert shared[name] == pytest.approx(alone[name], rel=1e-8)


def test_a_very_stiff_disc_settles_as_a_rigid_one_does(alula):
    stiff = alula.run(with_solid(DISC, c1=1000), name="stiff").history
    rigid = alula.run(
        merged(DISC,
               {"time": {"step": 0.025}, "bodies": {"disc": {"solid": None, "density": 2, "motion": {"y": "free"}}}
                })).history
    assert stiff["disc.center_y"][-1] == pytest.approx(rigid["disc.y"][-1], rel=0.03)
    assert stiff["disc.fy"][-1] == pytest.approx(rigid["disc.fy"][-2], rel=0.03)


@pytest.mark.parametrize("density", [0.1, 1, 4])
def test_any_density_obeys_newtons_law(alula, density):
    history = alula.run(with_solid(DISC, density=density, c1=2)).history
    mean_velocity = np.diff(history["disc.center_y"], prepend=0) / 0.1
    impulse = np.cumsum(history["disc.fy"] - (density - 1) * np.pi / 4) * 0.1
    assert density * np.pi / 4 * mean_velocity[-1] == pytest.approx(impulse[-2:].mean(), abs=0.005)
    assert np.sign(round(mean_velocity[-1], 6)) == np.sign(1 - density)
    assert history["disc.area"] == pytest.approx(np.pi / 4, rel=0.005)


def test_a_mesh_of_one_cell_is_the_rectangle_and_does_not_leak(alula):
    held = {
        "flow": {"gravity": None, "freestream": ["tanh(3*t)", 0]},
        "bodies": {"disc": {"solid": {"c1": 10, "clamp": 1}}}}
    results = alula.run(merged(meshed(alula, gmsh_2(SQUARE, [(1, 2, 3, 4)])), held), name="meshed")
    shape = {"type": "rectangle", "diameter": None, "width": 1, "height": 1}
    built_in = alula.run(merged(merged(DISC, held), {"bodies": {"disc": {"shape": shape}}}))
    assert results.history["disc.fx"] == pytest.approx(built_in.history["disc.fx"], rel=1e-4)
    through = results.snapshot()["level0"]["streamfunction"][[18, 30], 20]
    assert abs(np.diff(through)[0]) < 0.01 * 0.75


def test_triangles_of_either_hand_and_windows_line_ends_are_read(alula):
    case = meshed(alula, gmsh_2([*SQUARE, (9, 9)], [(1, 2), (1, 2, 3), (1, 4, 3)]), newline="\r\n")
    results = alula.run(case, "--set", "time.end=0.1")
    body = results.snapshot()["bodies"]["disc"]
    assert results.history["disc.area"][0] == pytest.approx(1, abs=1e-4)
    assert body["stress"].shape == (len(body["mesh_position"]), 3)
    assert body["mesh_cells"].max() == len(body["mesh_position"]) - 1
    assert "Quadrilateral" in (results.directory / "bodies.xdmf").read_text()
    alula.command("plot", results.directory)
    assert (results.directory / "plots" / "stress.png").stat().st_size > 10000


def test_check_reports_a_mesh_saved_with_a_byte_order_mark(alula):
    case = meshed(alula, "\ufeff" + gmsh_2(SQUARE, [(1, 2, 3)]), newline="\r")
    body = json.loads(alula.command("check", alula.write_case(case), "--json").stdout)["bodies"]["disc"]
    assert [body["area"], *body["centroid"],
            *body["bounds"]] == pytest.approx([0.5, 1 / 6, -1 / 6, -0.5, -0.5, 0.5, 0.5])


def test_a_binary_mesh_gives_what_its_text_does(alula):
    case = merged(meshed(alula, gmsh_2(SQUARE, [(1, 2, 3), (1, 4, 3)])), {"time": {"end": 0.1}})
    from_text = alula.run(case, name="text").history
    nodes = b"".join(struct.pack("=i3d", n, x, y, 0) for n, (x, y) in enumerate(SQUARE, 1))
    triangles = struct.pack("=15i", 2, 2, 2, 1, 1, 1, 1, 2, 3, 2, 1, 1, 1, 4, 3)
    lines = [b"$MeshFormat", b"2.2 1 8", struct.pack("=i", 1), b"$EndMeshFormat", b"$Nodes", b"4", nodes, b"$EndNodes",
             b"$Elements", b"2", triangles, b"$EndElements", b""]
    (alula.directory / "body.msh").write_bytes(b"\n".join(lines))
    assert alula.run(case).history["disc.fy"] == pytest.approx(from_text["disc.fy"], rel=1e-9)


@pytest.mark.parametrize("text, cause", [
    ("Point(1) = {0, 0, 0};\n", "not a Gmsh mesh"),
    (gmsh_2(SQUARE, [(1, 2, 3, 4)])[:70], "body.msh:7: the file is cut short"),
    ("$MeshFormat\n4.1 1 8\n\1\0\0\0\n$EndMeshFormat\n", "not a Gmsh mesh"),
    (gmsh_2(SQUARE, [(1, 2, 9)]), "body.msh:13: this element has a node that is not in $Nodes"),
    (gmsh_2([(x / 100, y / 100) for x, y in SQUARE], [(1, 2, 3, 4)]), "mesh is smaller than a cell"),
    (gmsh_2(SQUARE, [(1, 3, 2, 4)]), "folded"),
    (gmsh_2([*SQUARE, SQUARE[0], SQUARE[2]], [(1, 2, 3), (5, 6, 4)]), "not one piece"), ])
def test_a_bad_mesh_is_refused(alula, text, cause):
    assert alula.run(meshed(alula, text), status=2).stderr.count(cause) == 1


def test_a_tether_takes_the_drag(alula):
    case = cylinder(flow={"reynolds": 2}, time={"step": 0.2, "end": 4},
                    bodies={"cylinder": {"solid": {"c1": 200, "tether": {"stiffness": 20}}}})
    history = alula.run(case).history
    assert 20 * history["cylinder.center_x"][-1] == pytest.approx(history["cylinder.fx"][-2:].mean(), rel=0.05)


def strip(cells, angle=0, spacing=0.04):
    """A cantilever of unit length with EI = 0.5, under a weight of 0.1 across it: qL⁴/20EI is 0.01."""
    thickness, along = cells * spacing, np.exp(1j * np.radians(angle))
    return {
        "flow": {"viscosity": 0.2, "gravity": [float(along.imag), -float(along.real)]},
        "grid": {"x": [-0.32, 1.28], "y": [-0.32, 0.96 if angle else 0.32], "spacing": spacing, "levels": 3},
        "time": {"step": 0.5, "end": 9},
        "bodies": {"strip": {
            "angle": angle, "shape": {"type": "rectangle", "width": 1, "height": thickness, "offset": [0.5, 0]},
            "solid": {"c1": 0.75 / thickness**3, "density": 1 + 0.1 / thickness, "clamp": "x < 0.001"}}}}


@pytest.mark.parametrize("cells, angle", [(1, 0), (2, 35), (3, 0)])
def test_a_thin_strip_sags_as_a_beam_does(alula, cells, angle):
    results = alula.run(strip(cells, angle))
    center = results.history["strip.center_x"] + 1j * results.history["strip.center_y"]
    assert (center[-1] * np.exp(-1j * np.radians(angle))).imag == pytest.approx(-0.01, rel=0.05)
    assert "cells thick" not in results.stderr


def test_a_strip_of_gmsh_triangles_sags_as_a_beam_does(alula):
    points = [(n // 2 / 5, 0.08 * (n % 2 - 0.5)) for n in range(12)]
    (alula.directory / "strip.msh").write_text(gmsh_2(points, [(n, n + 1, n + 2) for n in range(1, 11)]))
    case = merged(strip(2), {"bodies": {"strip": {"shape": None, "solid": {"mesh": "strip.msh"}}}})
    assert alula.run(case).history["strip.center_y"][-1] == pytest.approx(-0.01, rel=0.05)


def test_a_heavy_strip_rings_at_a_cantilevers_frequency(alula):
    """Its mass of 80 a length dwarfs the fluid's added mass, which is under π/4."""
    frequency = 3.51602 * np.sqrt(0.5 / 80) / (2 * np.pi)
    case = merged(strip(2), {"flow": {"viscosity": 0.001, "gravity": [0, -0.001]}, "time": {"end": 32},
                             "bodies": {"strip": {"solid": {"density": 1000}}}})
    history = alula.run(case).history
    time, height = history["time"], history["strip.center_y"] + 0.008
    falling = np.flatnonzero((height[:-1] > 0) & (height[1:] <= 0))
    first, second = time[falling] + 0.5 * height[falling] / (height[falling] - height[falling + 1])
    assert 1 / (second - first) == pytest.approx(frequency, rel=0.025)


def test_a_solid_thinner_than_a_cell_gets_a_warning_whose_spacing_cures_it(alula):
    warning = alula.command("check", alula.write_case(strip(0.5, spacing=0.08))).stderr
    spacing = re.search(r"0\.5 cells thick.* grid.spacing to (\S+) or less.* beam", warning)[1]
    results = alula.run(strip(0.5, spacing=0.08), "--set", f"grid.spacing={spacing}")
    assert "cells thick" not in results.stderr
    assert results.history["strip.center_y"][-1] == pytest.approx(-0.01, rel=0.05)


def test_an_inverted_element_stops_the_run(alula):
    case = with_solid(DISC, c1=1e-6, density=1, bulk_modulus=0)
    swirl = {
        "flow": {"viscosity": 0.001, "initial": {"vorticity": "30*exp(-((x-0.3)^2+y^2)/0.02)"}}, "time": {"step": 0.02}}
    message = alula.run(merged(case, swirl), status=3).stderr
    assert "body 'disc' turned inside out near (" in message and "solid.c1" in message


def test_the_flat_corners_of_an_ellipses_mesh_are_not_taken_for_inverted(alula):
    body = {"shape": {"type": "ellipse", "width": 0.725, "height": 0.485}, "angle": 37,
            "solid": {"c1": 1, "density": 4}}
    case = {"flow": {"viscosity": 0.05, "gravity": [0.5, -1]}, "time": {"end": 0.5, "step": 0.05},
            "bodies": {"b": body},
            "grid": {"x": [-1.25, 1.25], "y": [-1.25, 1.25], "spacing": 2.5 / 32}}
    assert np.abs(alula.run(case).snapshot()["bodies"]["b"]["stress"]).max() < 3 * 0.725  # its weight over its width

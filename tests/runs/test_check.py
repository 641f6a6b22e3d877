"""alula check and alula precompute."""
import json
import math
import resource

import pytest

from harness import cylinder, merged

SOUND = cylinder(grid={"spacing": 0.04, "levels": 5}, time={"step": 0.005, "end": 0.04})


def check(alula, case, *flags, **options):
    return json.loads(alula.command("check", alula.write_case(case), "--json", *flags, **options).stdout)


def test_the_report_describes_the_true_outline_where_it_starts(alula):
    plate = {"shape": {"type": "rectangle", "width": 1, "height": 0.5}, "position": [0.5, 0.25], "angle": 90}
    report = check(alula, merged(SOUND, {"bodies": {"cylinder": None, "block": plate}}), ranks=2)
    assert (report["cells"], report["levels"], report["time_step"], report["steps"]) == ([100, 100], 5, 0.005, 8)
    assert report["warnings"] == []
    block = report["bodies"]["block"]
    assert (block["area"], block["length"]) == pytest.approx((0.5, 3))
    assert block["centroid"] == pytest.approx([0.5, 0.25])
    assert block["bounds"] == pytest.approx([0.25, -0.25, 0.75, 0.75])
    assert [path.name for path in alula.directory.iterdir()] == ["case.yaml"]


def test_the_text_agrees_with_the_run(alula):
    process = alula.command("check", alula.write_case(SOUND))
    summary = alula.run(SOUND).summary
    for part in ("100 x 100 cells", f"{summary['markers']} markers", f"{summary['steps']} steps", "Memory", "Run time"):
        assert part in process.stdout
    assert process.stderr == ""


@pytest.mark.parametrize("setting, words, key", [
    ("flow.reynolds=3000", "boundary layer", "grid.spacing"),
    ("grid.levels=2", "blockage", "grid.levels"),
    ("time.step=0.04", "risky", "time.step"),
])
def test_taking_a_warnings_advice_silences_it(alula, setting, words, key):
    [warning] = [text for text in check(alula, SOUND, "--set", setting)["warnings"] if words in text]
    value = warning.split(f"set {key} to ")[1].split()[0]
    settings = [f"{key}={value}"] if setting.startswith(key) else [setting, f"{key}={value}"]
    after = check(alula, SOUND, *(f"--set={text}" for text in settings))["warnings"]
    assert not any(words in text for text in after)


def test_a_body_beside_the_edge_is_warned_of_at_the_grids_line(alula):
    [warning] = check(alula, merged(SOUND, {"bodies": {"cylinder": {"position": [0, 1.32]}}}))["warnings"]
    line = (alula.directory / "case.yaml").read_text().splitlines().index("  y:") + 1
    assert warning.startswith(f"case.yaml:{line}: warning: the domain is tight: 'cylinder' starts 0.18 from")


@pytest.mark.parametrize("command", ["check", "run", "precompute"])
def test_a_run_that_cannot_fit_is_refused(alula, command):
    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (1 << 30, 1 << 30))

    process = alula.command(command, alula.write_case(SOUND), "--set", "grid.spacing=0.00002", status=2, preexec_fn=cap)
    assert "TB of memory" in process.stderr
    assert [path.name for path in alula.directory.iterdir()] == ["case.yaml"]


def test_ranks_on_one_node_share_its_memory(alula):
    case = merged(SOUND, {"grid": {"spacing": 0.002}})
    one, many = check(alula, case), check(alula, case, "--ranks", 16)
    assert many["memory_bytes"] / 16 < one["memory_bytes"] < many["memory_bytes"]
    node = {"ALULA_MEMORY_MEGABYTES": str(math.floor(0.9e-6 * one["memory_bytes"]))}
    assert alula.command("check", "case.yaml", ranks=2, environment=node, status=2).stderr.count("of memory") == 1
    alula.command("check", "case.yaml", "--ranks", 16, environment=node)


def test_a_run_finds_what_was_precomputed(alula):
    assert "was computed" in alula.command("precompute", alula.write_case(cylinder()), ranks=2).stdout
    assert "already" in alula.command("precompute", "case.yaml").stdout
    assert alula.run(cylinder()).summary["cache"] == "hit"


def test_precompute_takes_the_automatic_step_that_the_initial_flow_needs(alula):
    case = cylinder(time={"step": None, "end": 0.1}, flow={"initial": {"vorticity": "60*exp(-8*((x-1.5)^2+y^2))"}})
    alula.command("precompute", alula.write_case(case))
    [entry] = alula.cache.iterdir()
    alula.run(case, "--set", "coupling.cache=fresh")
    assert (alula.directory / "fresh" / entry.name).read_bytes() == entry.read_bytes()


@pytest.mark.parametrize("changes", [{}, {"coupling": {"method": "exact"}, "output": {"mean_fields": True}}])
def test_the_memory_estimate_follows_a_real_run(alula, changes):
    """Between two grids, so that the libraries' own size, which differs from site to site, drops out."""
    cases = [merged(SOUND, {**changes, "grid": {"spacing": 4 / cells}, "time": {"step": 0.001, "end": 0.002}})
             for cells in (64, 512)]
    small, large = (check(alula, case)["memory_bytes"] for case in cases)
    peaks = [alula.run(case, "--overwrite").summary["peak_memory_bytes"] for case in cases]
    assert large - small == pytest.approx(peaks[1] - peaks[0], rel=0.2)


def test_precompute_needs_a_cache(alula):
    process = alula.command("precompute", alula.write_case(cylinder(coupling={"cache": "none"})), status=2)
    assert "coupling.cache" in process.stderr


def test_a_refused_case_still_shows_its_warnings(alula):
    case = merged(SOUND, {"grid": {"levels": 2}, "coupling": {"method": "subdomain"},
                          "bodies": {"cylinder": {"position": [50, 0]}}})
    message = alula.command("check", alula.write_case(case), status=2).stderr
    assert message.count("leaves slip") == message.count("widen grid.x") == 1


def test_a_hole_in_a_mesh_is_no_part_of_the_body(alula):
    """A square of side 3 without the unit square about (1, 1.5), turned a quarter and then moved."""
    points = [(0, 0), (3, 0), (3, 3), (0, 3), (0.5, 1), (1.5, 1), (1.5, 2), (0.5, 2)]
    cells = ["1 2 6 5", "2 3 7 6", "3 4 8 7", "4 1 5 8"]
    (alula.directory / "frame.msh").write_text("\n".join([
        "$MeshFormat", "2.2 0 8", "$EndMeshFormat", "$Nodes", "8",
        *(f"{n} {x} {y} 0" for n, (x, y) in enumerate(points, 1)), "$EndNodes", "$Elements", "4",
        *(f"{n} 3 0 {cell}" for n, cell in enumerate(cells, 1)), "$EndElements"]))
    frame = {"solid": {"c1": 1, "mesh": "frame.msh"}, "angle": 90, "position": [1.5, -1.5]}
    case = cylinder(grid={"x": [-3, 3], "y": [-3, 3], "spacing": 0.125}, bodies={"cylinder": None, "frame": frame})
    body = check(alula, case)["bodies"]["frame"]
    assert [body["area"], body["length"], *body["centroid"]] == pytest.approx([8, 16, 0, 0.5 / 8])

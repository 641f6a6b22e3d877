"""alula.Simulation, in this process and under MPI."""
import gc
import os
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import alula as package
from alula import InputError, NumericalError, Simulation
from harness import MPIEXEC, Results, cylinder, merged

pytestmark = pytest.mark.filterwarnings("ignore::alula.SimulationWarning")

FREE = {"x": "free", "y": "free", "angle": "free"}
ROD = {"shape": {"type": "circle", "diameter": 1}}
PLATE = {"shape": {"type": "plate", "length": 1}, "position": [-0.5, 0]}
BOX = {"x": [-2, 2], "y": [-2, 2], "levels": None}
CHANNEL = {"bottom": "wall", "top": "wall"}
AUTOMATIC = {"step": None}


def steered(body, **changes):
    return merged(cylinder(inputs={"a": 0.0}, bodies={"cylinder": None, "body": body}), changes)


# Every kind of body, side and scheme, each with an input somewhere else.
CASES = {
    "rate": steered(ROD | {"motion": {"angle": {"rate": "100*a"}}}, time=AUTOMATIC),
    "position": steered(ROD | {"motion": {"y": "0.02*a"}}, time=AUTOMATIC),
    "stream": steered(ROD, flow={"freestream": [1, "0.2*a"]}),
    "spring": steered(ROD | {"density": 2, "motion": {"y": {"stiffness": "3 + a", "initial": 0.1}}},
                      grid={"follow": "body"}, time=AUTOMATIC),
    "beam": steered(PLATE | {"beam": {"bending": 0.1, "mass": 0.5, "curvature": "a*s"}}),
    "deform": steered(ROD | {"density": 1, "motion": FREE, "deform": {"y": "0.02*a*x^2"}}),
    "fibres": steered(PLATE | {"fibers": {"stiffness": 5, "tether": 20, "rest_length": "1 + 0.1*a",
                                          "target": {"y": "0.1*a"}}}),
    "solid": steered(ROD | {"solid": {"c1": 5, "density": 2}}, flow={"force": ["a*exp(-x^2 - y^2)", 0]}),
    "channel": steered(ROD, flow={"freestream": None, "inflow": ["(1 + a/4)*(1 - y^2/4)", 0]},
                       grid=BOX | {"boundary": CHANNEL | {"left": "inflow", "right": "outflow"}}),
    "mean": steered(ROD, flow={"freestream": None, "mean_velocity": ["1 + a/4", 0]},
                    grid=BOX | {"boundary": CHANNEL | {"left": "periodic", "right": "periodic"}}),
    "contact": steered(ROD | {"density": 3, "position": [0, -1.5], "motion": FREE}, contact={"friction": 0.5},
                       flow={"freestream": None, "gravity": [0, -1], "walls": {"bottom": "a"}},
                       grid=BOX | {"boundary": "walls"}),
}


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ALULA_CACHE", str(tmp_path / "cache"))


def play(sim, values):
    rows = []
    for value in values:
        sim.inputs["a"] = value
        sim.step(2)
        rows.append([*sim.values.values(), *sim.probe("pressure", [[1, 0.3], [-1.2, 0.1]])])
    return np.array(rows)


def python(alula, script, ranks=1, **options):
    launcher = [*MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
    return subprocess.run([*launcher, sys.executable, "-c", script], cwd=alula.directory, env=alula.environment,
                          capture_output=True, text=True, timeout=120, **options)


@pytest.mark.parametrize("name", ["rate", "spring", "fibres"])
def test_a_driven_run_writes_what_the_command_does(alula, name):
    case = merged(CASES[name], {"inputs": {"a": 0.5}, "output": {"probes": {"p": [1, 0]}, "snapshot_interval": 0.2}})
    command = alula.run(case)
    with Simulation(alula.directory / "case.yaml", output=alula.directory / "driven") as sim:
        sim.run()
        assert sim.values["cl"] == command.history["cl"][-1]
        assert sim.probe("v", [1, 0]) == command.probes["p.v"][-1]
        for field in "vorticity", "pressure":
            assert np.array_equal(sim.field(field, level=1), command.snapshot()["level1"][field])
        assert sim.coordinates(1)[0][0] == command.snapshot()["level1"]["origin"][0]
    driven = Results(alula.directory / "driven")
    assert driven.files.keys() == command.files.keys()
    assert all(driven.files[file] == command.files[file] for file in ["history.csv", "probes.csv", "case.yaml"])
    assert driven.summary["statistics"] == command.summary["statistics"]


@pytest.mark.parametrize("name", CASES)
def test_an_input_that_stays_is_a_parameter(name):
    case = merged(CASES[name], {"inputs": {"a": 0.5}, "time": {"step": 0.02}})
    with Simulation(case) as one, Simulation(merged(case, {"inputs": None, "parameters": {"a": 0.5}})) as other:
        one.step(5)
        other.step(5)
        assert one.field("u") == pytest.approx(other.field("u"), abs=1e-6)


@pytest.mark.parametrize("name", CASES)
def test_restore_repeats_bit_for_bit(name):
    with Simulation(CASES[name]) as sim:
        start = sim.save()
        first = play(sim, [0.3, 1, -0.5])
        sim.inputs["a"] = 0.25
        middle, row = sim.save(), dict(sim.values)
        second = play(sim, [0.25, 0.8, 0.8, 0.8, 0, 0, 0, 0, 0, 0])
        assert not np.array_equal(play(sim, [1]), second[-1:])
        sim.restore(start)
        assert (sim.time, sim.inputs["a"]) == (0, 0)
        assert np.array_equal(play(sim, [0.3, 1, -0.5]), first)
        sim.restore(start)
        assert not np.array_equal(play(sim, [0, 0, 0])[:, :7], first[:, :7])
        sim.restore(middle)
        assert (dict(sim.values), sim.inputs["a"]) == (row, 0.25)
        assert np.array_equal(play(sim, [0.25, 0.8, 0.8, 0.8, 0, 0, 0, 0, 0, 0]), second)


def test_a_rate_that_is_set_is_integrated_from_then_on():
    with Simulation(CASES["rate"], {"time.step": 0.02}) as sim:
        play(sim, [0, 1, 1, -0.5])
        assert sim.values["body.angle"] == pytest.approx(100 * 0.04 * 1.5, rel=1e-12)
        assert (sim.values["body.angle_rate"], sim.values["inputs.a"]) == pytest.approx((-50, -0.5))


def test_a_position_that_is_set_every_step_follows_the_expression():
    case = steered(ROD | {"motion": {"y": "a"}}, time={"step": 0.005})
    with Simulation(case) as sim, Simulation(case, {"bodies.body.motion.y": "0.1*(1 - cos(3*t))"}) as exact:
        for _ in range(80):
            sim.inputs["a"] = 0.1 * (1 - np.cos(3 * (sim.time + 0.005)))
            sim.step()
        exact.step(80)
        assert sim.values["body.y"] == pytest.approx(exact.values["body.y"], abs=1e-14)
        assert sim.values["cl"] == pytest.approx(exact.values["cl"], rel=0.03)


@pytest.mark.parametrize("given, ramp", [(0, 0.125), ({"value": 0, "ramp": 0.3}, 0.3)])
def test_a_position_that_jumps_is_ramped(given, ramp):
    with Simulation(steered(ROD | {"motion": {"y": "a"}}, time=AUTOMATIC, inputs={"a": given})) as sim:
        sim.step(5)
        sim.inputs["a"], start = 0.25, sim.time
        sim.step()
        assert sim.values["body.y_rate"] == pytest.approx(0.25 / ramp)
        sim.run(until=start + ramp + 0.1)
        assert (sim.values["body.y"], sim.values["body.y_rate"]) == (0.25, 0)


def test_a_step_that_is_taken_again_has_the_inputs_that_the_earlier_ones_had():
    """The last value makes the step overshoot. It is retaken from a copy, which `restore` has renewed or not."""
    def drive(renews):
        with Simulation(CASES["stream"], {"time.step": None}) as sim:
            play(sim, [0.2, 1, -1, 0.5])
            if renews:
                sim.restore(sim.save())
            before = sim.time
            return play(sim, [60]), sim.time - before

    (one, taken), (other, _) = drive(False), drive(True)
    assert taken < 0.01
    assert np.array_equal(one, other)


def test_steps_may_pass_the_end():
    with Simulation(CASES["rate"]) as sim:
        sim.run()
        assert (sim.time, sim.finished) == (0.4, True)
        sim.step(20)
        assert sim.time > 0.6 and 0.3 < sim.values["cfl"] < 0.55


def test_but_not_the_end_of_a_table(tmp_path):
    (tmp_path / "y.csv").write_text("t,y\n0,0\n0.2,0.01\n0.4,0.03\n0.5,0.04\n")
    with Simulation(steered(ROD | {"motion": {"y": {"table": tmp_path / "y.csv"}}})) as sim:
        with pytest.raises(InputError, match="ends at t = 0.5"):
            sim.step(50)
        assert sim.time == pytest.approx(0.5) and np.isfinite(sim.field("u")).all()


def test_a_blow_up_is_an_exception_and_restore_mends_it(tmp_path):
    with Simulation(CASES["stream"], output=tmp_path / "out") as sim:
        sim.step(3)
        state = sim.save()
        sound = play(sim, [0.5, 0.5])
        with pytest.raises(NumericalError, match="blew up"):
            play(sim, [300] * 50)
        with pytest.raises(NumericalError, match="restore a saved state"):
            sim.field("u")
        sim.restore(state)
        assert np.array_equal(play(sim, [0.5, 0.5]), sound)
    results = Results(tmp_path / "out")
    assert list(results.history["inputs.a"]) == [0] * 3 + [0.5] * 4
    assert results.summary["status"] == "stopped"


def test_output_is_cut_back_and_can_be_resumed(tmp_path):
    with Simulation(CASES["position"]) as sim:
        whole = play(sim, [0, 1, 1, 0])
    with Simulation(CASES["position"], output=tmp_path / "out") as sim:
        start = sim.save()
        play(sim, [1, 1])
        lost = sim.save()
        sim.restore(start)
        play(sim, [0, 1])
        with pytest.raises(InputError, match="history is gone"):
            sim.restore(lost)
    with pytest.raises(InputError, match="overwrite"):
        Simulation(CASES["position"], output=tmp_path / "out")
    with Simulation(CASES["position"], output=tmp_path / "out", resume=True) as sim:
        assert sim.inputs["a"] == 1
        assert np.array_equal(play(sim, [1, 0]), whole[2:])
    assert len(Results(tmp_path / "out").history["time"]) == 8


def test_simulations_side_by_side_and_in_threads_keep_apart():
    names = ["rate", "beam", "channel"]
    alone = {name: play(Simulation(CASES[name]), [0.1, 0.5, 1]) for name in names}
    together = {}

    def drive(name):
        together[name] = play(Simulation(CASES[name]), [0.1, 0.5, 1])

    threads = [threading.Thread(target=drive, args=[name]) for name in names]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert all(np.array_equal(alone[name], together[name]) for name in names)


@pytest.mark.parametrize("changes, words", [
    ({"flow": {"reynolds": "40 + a"}}, "cannot use the input 'a'"),
    ({"parameters": {"a": 1}}, "already has a meaning"),
    ({"inputs": {"sin": 1}}, "already has a meaning"),
    ({"inputs": {"a": {"value": 0, "ramp": 0}}}, "which cannot jump"),
    ({"inputs": {"a": {"ramp": 1}}}, "value"),
    ({"grid": {"spacing": 1e-5}}, "memory"),
])
def test_a_bad_case_is_an_input_error(changes, words):
    with pytest.raises(InputError, match=words) as caught:
        Simulation(merged(CASES["position"], changes))
    assert len(str(caught.value).splitlines()) == 1


def test_bad_arguments_change_nothing(tmp_path):
    with pytest.raises(OSError, match="Not a directory|cannot"):
        (tmp_path / "file").write_text("")
        Simulation(CASES["rate"], output=tmp_path / "file" / "out")
    with Simulation(CASES["rate"]) as sim, Simulation(CASES["rate"]) as other:
        for words, call in [("no input 'b'", lambda: sim.inputs.update(b=1)),
                            ("finite", lambda: sim.inputs.update(a=np.nan)),
                            ("no field 'w'", lambda: sim.probe("w", [0, 0])),
                            ("2 coordinates", lambda: sim.probe("u", [0])),
                            ("no level 3", lambda: sim.field("u", 3)), ("another", lambda: sim.restore(other.save())),
                            ("-1 steps", lambda: sim.step(-1))]:
            with pytest.raises(InputError, match=words):
                call()
        assert np.isnan(sim.probe("u", [[1e9, 0], [np.nan, 0]])).all()
        assert np.array_equal(play(sim, [1]), play(other, [1]))
    with pytest.raises(InputError, match="closed"):
        sim.values["cl"]


def test_warnings_are_pythons():
    with pytest.warns(package.SimulationWarning, match="CFL"):
        Simulation(CASES["stream"], {"time.step": 0.07}).step(3)


def test_ctrl_c_interrupts_a_long_step():
    with Simulation(CASES["stream"]) as sim:
        threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
        with pytest.raises(KeyboardInterrupt):
            sim.step(10**9)
        reached = sim.time
        sim.step()
        assert 0 < reached < sim.time


def heap_in_use():
    """By glibc's mallinfo2: the bytes in its arenas, and those that are mapped apart."""
    import ctypes

    class Counts(ctypes.Structure):
        _fields_ = [("counts", ctypes.c_size_t * 10)]

    gc.collect()
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = Counts
    counts = mallinfo().counts
    return counts[7] + counts[4]


def test_a_thousand_creations_and_resets_leak_nothing(tmp_path):
    tiny = {"grid": {"spacing": 0.25}, "time": {"step": 0.02, "end": 0.04}, "coupling": {"cache": "none"}}
    cases = [merged(CASES[name], tiny) for name in ("rate", "stream", "channel", "spring", "contact")]

    def cycles(count):
        for n in range(count):
            output = tmp_path / "out" if n % 50 == 0 else None
            with Simulation(cases[n % len(cases)], output=output, overwrite=True) as sim:
                state = sim.save()
                play(sim, [0.5])
                sim.restore(state)
            with pytest.raises(InputError):
                Simulation(cases[0], {"flow.reynolds": -1})
        return heap_in_use(), len(os.listdir("/proc/self/fd"))

    heap, files = cycles(60)
    later_heap, later_files = cycles(1000)
    assert later_files == files
    assert later_heap - heap < 16 * 1000  # the least that malloc gives is 32 bytes


def test_running_out_of_memory_is_an_error_and_no_exit(alula):
    script = f"""
import resource, alula
with alula.Simulation({CASES["stream"]!r}, {{"grid.spacing": 1 / 200, "time.step": 0.001}}) as sim:
    used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + 20_000_000, resource.RLIM_INFINITY))
    try:
        states = [sim.save() for _ in range(50)]
    except OSError as error:
        resource.setrlimit(resource.RLIMIT_AS, (resource.RLIM_INFINITY, resource.RLIM_INFINITY))
        print(error)
alula.Simulation({CASES["stream"]!r}).step()
print("alive")
"""
    outcome = python(alula, script)
    assert "out of memory" in outcome.stdout and "alive" in outcome.stdout and outcome.returncode == 0, outcome.stderr


def test_a_full_disk_is_an_error_and_no_exit(alula):
    script = f"""
import resource, alula
sim = alula.Simulation({CASES["stream"]!r}, output="out")
sim.step()
resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, resource.RLIM_INFINITY))
try:
    sim.close()
except OSError as error:
    print(error)
"""
    outcome = python(alula, script)
    assert "checkpoint.h5" in outcome.stdout and outcome.returncode == 0, outcome.stderr


MPI_SCRIPT = """
import numpy as np, alula
from mpi4py import MPI
world = MPI.COMM_WORLD
def drive(comm):
    with alula.Simulation({case!r}, comm=comm) as sim:
        state = sim.save()
        sim.inputs["a"] = 300
        try:
            sim.step(99)
        except alula.NumericalError:
            sim.restore(state)
        sim.inputs["a"] = 1
        sim.step(6)
        return np.array([sim.time, sim.values["cl"], sim.probe("v", [1, 0]), *sim.field("pressure").ravel()])
alone = drive(MPI.COMM_SELF)
assert alone[0] == 0.12
assert np.allclose(drive(world.Split(world.rank // 2)), alone, atol=1e-9)
assert np.allclose(drive(world), alone, atol=1e-9)
print("agreed", flush=True)
"""


@pytest.mark.parametrize("ranks", [3, 5], ids=["all_work", "one_idle"])
def test_mpi4py_may_divide_the_ranks_as_it_likes(alula, ranks):
    pytest.importorskip("mpi4py")
    outcome = python(alula, MPI_SCRIPT.format(case=merged(CASES["stream"], {"grid": {"spacing": 0.25}})), ranks)
    assert outcome.stdout.count("agreed") == ranks and outcome.returncode == 0, outcome.stderr


def test_without_mpi4py_the_whole_job_shares_one_simulation(alula):
    command = alula.run(CASES["spring"], ranks=2)
    outcome = python(alula, 'import alula; sim = alula.Simulation("case.yaml", output="driven"); sim.run()', 2)
    assert outcome.returncode == 0, outcome.stderr
    assert Results(alula.directory / "driven").files["history.csv"] == command.files["history.csv"]

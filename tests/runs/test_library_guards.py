"""What alula.Simulation refuses, and what it keeps when it is closed."""
import copy
import os
import pickle
import shlex
import subprocess
from pathlib import Path

import numpy as np
import pytest

from alula import InputError, Simulation, SimulationWarning
from harness import EXECUTABLE, ROOT, Results, merged
from test_library import AUTOMATIC, BOX, CASES, CHANNEL, PLATE, ROD, play, python, steered

pytestmark = pytest.mark.filterwarnings("ignore::alula.SimulationWarning")

COARSE = merged(CASES["stream"], {"grid": {"spacing": 0.25}})


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("ALULA_CACHE", str(tmp_path / "cache"))


def channel(body, inflow, right="outflow"):
    return steered(body, flow={"freestream": None, "inflow": [inflow, 0]},
                   grid=BOX | {"boundary": CHANNEL | {"left": "inflow", "right": right}})


def block(width, height, position):
    return {"shape": {"type": "rectangle", "width": width, "height": height}, "position": position}


# Each is sound with a = 0 or 1e-4, and not with a = 1.
UNSOUND = {
    "trapped": (channel(ROD, "(1 + a*(x < 0))*(1 - y^2/4)", "inflow"), "flow.inflow", "no way out"),
    "covered": (channel(block(1, 1, [-1.5, -1.5]), "(y > -1) + a"), "flow.inflow", "blows into body 'body'"),
    "dam": (channel(block(1, 4, [0, 0]), "a > 0.5"), "flow.inflow", "from side to side"),
    "inflow": (channel(ROD, "sqrt(5 - y - 4*a)"), "flow.inflow", "finite"),
    "area": (steered(ROD | {"deform": {"x": "0.5*a*x"}}), "deform", r"changes the area by \+50%"),
    "fold": (steered(ROD | {"deform": {"x": "a*x^2*2"}}), "deform", "inside out"),
    "rest": (steered(PLATE | {"fibers": {"stiffness": 5, "rest_length": "1 - 2*a*s"}}), "rest_length", "negative"),
    "target": (steered(PLATE | {"fibers": {"stiffness": 5, "tether": 5, "target": {"y": "0.01*sqrt(1 - a - a*x)"}}}),
               "target.y", "not finite"),
    "stiffness": (steered(ROD | {"density": 2, "motion": {"y": {"stiffness": "1 - 2*a"}}}), "stiffness", "negative"),
    "stream": (steered(ROD, flow={"freestream": ["sqrt(1 - 2*a)", 0]}), "flow.freestream", "not finite"),
    "force": (steered(ROD, flow={"force": ["0.01*sqrt(9 + x - 9*a)", 0]}), "flow.force", "not finite"),
    "rate": (steered(ROD | {"motion": {"angle": {"rate": "log(1 - a)"}}}, time=AUTOMATIC), "angle", "not finite"),
    "curvature": (steered(PLATE | {"beam": {"bending": 0.1, "mass": 0.5, "curvature": "0.1*sqrt(0.1 + s - a/2)"}}),
                  "curvature", "not finite"),
}


@pytest.mark.parametrize("name", UNSOUND)
def test_an_input_is_refused_what_the_case_would_be_and_nothing_changes(name):
    case, key, words = UNSOUND[name]
    with Simulation(case) as sim, Simulation(case) as other:
        play(sim, [1e-4])
        sim.inputs["a"] = 1
        with pytest.raises(InputError, match=f"{key}, with the input a = 1, .*{words}"):
            sim.step()
        assert np.array_equal(play(sim, [0, 1e-4]), play(other, [1e-4, 0, 1e-4])[1:], equal_nan=True)


@pytest.mark.parametrize("time", [{}, AUTOMATIC], ids=["fixed", "automatic"])
def test_a_ramp_is_warned_of_once_and_stops_at_the_last_sound_step(time):
    case = steered(ROD | {"deform": {"x": "a*x + 0*b"}}, inputs={"a": {"value": 0, "ramp": 2}, "b": 0, "c": 0},
                   flow={"freestream": ["1 + c", 0]}, time=time)
    with Simulation(case) as sim, pytest.warns(SimulationWarning) as caught:
        sim.inputs["a"] = 0.5
        with pytest.raises(InputError, match=r"with the inputs a = [0-9.]+, b = 0, changes the area"):
            sim.step(99)
        assert 0.08 < sim.values["inputs.a"] <= 0.1 + 1e-9
        play(sim, [0])
    assert sum("changes the area" in str(warning.message) for warning in caught) == 1


def test_an_input_that_stays_is_checked_as_time_passes():
    with Simulation(steered(ROD, flow={"freestream": ["sqrt(1 - a*(t > 0.1))", 0]})) as sim:
        sim.inputs["a"] = 2
        with pytest.raises(InputError, match="not finite at t = 0.1"):
            sim.run()


@pytest.mark.parametrize("name", CASES)
def test_a_resumed_run_has_the_values_and_inputs_that_it_was_closed_with(tmp_path, name):
    with Simulation(CASES[name], output=tmp_path / "out") as sim:
        play(sim, [0.5, 1])
        sim.inputs["a"] = 0.25
        values = dict(sim.values)
    with Simulation(CASES[name], output=tmp_path / "out", resume=True) as sim:
        assert (dict(sim.values), sim.inputs["a"]) == (values, 0.25)


def test_assigning_inputs_sets_all_or_none():
    with Simulation(COARSE) as sim:
        sim.inputs = {"a": 0.5}
        with pytest.raises(InputError, match="no input 'b'"):
            sim.inputs = {"a": 1, "b": 1}
        sim.step()
        assert sim.values["inputs.a"] == 0.5
        with pytest.raises(AttributeError):
            sim.values = {}


def test_arguments_of_the_wrong_kind_are_input_errors():
    with Simulation(COARSE) as sim:
        for words, call in [("finite time", lambda: sim.run(np.nan)), ("finite time", lambda: sim.run(np.inf)),
                            ("a number", lambda: sim.run("soon")), ("an integer", lambda: sim.step(2.5)),
                            ("a number", lambda: sim.step(None)), ("save", lambda: sim.restore(None)),
                            ("no level", lambda: sim.field("u", 2**32)), ("no level", lambda: sim.coordinates(-2**32)),
                            ("an integer", lambda: sim.field("u", 0.5)), ("numbers", lambda: sim.probe("u", "here")),
                            ("a number", lambda: sim.inputs.update(a=None)),
                            ("dictionary", lambda: setattr(sim, "inputs", [1])),
                            ("dictionary", lambda: Simulation(COARSE, ["time.end=1"])),
                            ("not a path", lambda: Simulation(None)),
                            ("not a path", lambda: Simulation(COARSE, output="a\0b"))]:
            with pytest.raises(InputError, match=words):
                call()
        assert sim.time == 0


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_what_points_into_the_library_cannot_be_copied(duplicate):
    with Simulation(COARSE) as sim:
        for owner in sim, sim.save(), sim.inputs, sim.values:
            with pytest.raises(TypeError, match="cannot be copied"):
                duplicate(owner)


DIFFERING_SCRIPT = """
import alula
from mpi4py import MPI
case = {case!r}
odd = int(MPI.COMM_WORLD.rank == MPI.COMM_WORLD.size - 1)
def refused(words, call):
    try:
        call()
    except alula.InputError as error:
        assert words in str(error) and "comm=" in str(error), error
    else:
        raise AssertionError(words)
refused("settings", lambda: alula.Simulation(case, {{"flow.reynolds": 20 + odd}}))
refused("settings", lambda: alula.Simulation(case | {{"time": {{"end": 1 + odd}}}}))
refused("output", lambda: alula.Simulation(case, output="out" if odd else None))
with alula.Simulation(case, output="out") as sim:
    states = sim.save(), sim.save()
    refused("number of steps", lambda: sim.step(2 + odd))
    refused("number of steps", lambda: sim.step(1 + odd))
    refused("until", lambda: sim.run(0.1 + odd))
    refused("points", lambda: sim.probe("u", [1, odd]))
    refused("points", lambda: sim.probe("u", [[1, 0]] * (1 + odd)))
    refused("field", lambda: sim.field("uv"[odd]))
    refused("level", lambda: sim.field("u", odd))
    refused("state", lambda: sim.restore(states[odd]))
    refused("calls", sim.save if odd else sim.step)
    sim.inputs["a"] = odd
    refused("inputs", sim.step)
    assert sim.time == 0
    sim.inputs["a"] = 0.5
    sim.step(2)
    sim.inputs["a"] = 0.25
with alula.Simulation(case, output="out", resume=True) as sim:
    assert sim.inputs["a"] == 0.25
    sim.step()
    refused("calls", sim.close if odd else sim.step)
print("refused", flush=True)
"""


@pytest.mark.parametrize("ranks", [2, 5], ids=["all_work", "one_idle"])
def test_ranks_that_differ_all_get_an_input_error(alula, ranks):
    pytest.importorskip("mpi4py")
    outcome = python(alula, DIFFERING_SCRIPT.format(case=COARSE), ranks)
    assert outcome.stdout.count("refused") == ranks and outcome.returncode == 0, outcome.stderr


# Its handler runs after the library's, as the destructor of a C++ global does.
LATE_PROGRAM = r"""
#include <alula/alula.h>
#include <stdio.h>
#include <stdlib.h>

static AlulaSimulation *simulation;

static void destroy(void)
{
  const double time = alula_time(simulation);
  printf("time %g, status %d\n", time, alula_destroy(simulation));
}

int main(void)
{
  const AlulaOptions options = {sizeof options, .case_path = "case.yaml", .output = "late"};
  return atexit(destroy) || alula_create(&options, &simulation) || alula_step(simulation, 3);
}
"""


def test_a_simulation_that_outlives_main_still_writes_its_output(alula):
    alula.run(COARSE)
    build = Path(EXECUTABLE).parent
    (alula.directory / "late.c").write_text(LATE_PROGRAM)
    subprocess.run([*shlex.split(os.environ.get("CC", "cc")), f"-I{ROOT / 'include'}", "late.c", "-o", "host",
                    f"-L{build}", f"-Wl,-rpath,{build}", "-lalula"], cwd=alula.directory, check=True)
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
    outcome = subprocess.run(["./host"], cwd=alula.directory, env=alula.environment | {"ASAN_OPTIONS": sanitizer},
                             capture_output=True, text=True, timeout=120)
    assert (outcome.returncode, outcome.stdout, outcome.stderr) == (0, "time 0.06, status 0\n", "")
    results = Results(alula.directory / "late")
    assert results.summary["status"] == "stopped" and len(results.history["time"]) == 3
    assert results.snapshot() and (alula.directory / "late" / "checkpoint.h5").exists()

"""The summary's period, and the statistics over whole periods."""
import json

import numpy as np
import pytest

from harness import cylinder, read_rows

PERIOD = 0.8
WAVE = f"sin(2*pi*t/{PERIOD})"


def moving(motion, end=2.4, **changes):
    """By default the averaging window holds one and a half periods."""
    return cylinder(time={"end": end, "step": 0.01}, bodies={"cylinder": {"motion": motion}}, **changes)


@pytest.mark.parametrize("step", [0.01, None])
def test_part_of_a_cycle_does_not_reach_the_cycle_mean(alula, step):
    case = moving({"y": f"0.02 + 0.1*{WAVE}"})
    case["time"] = {"end": 2.4, **({"step": step} if step else {"cfl": 0.2})}
    summary = alula.run(case).summary
    height, lift = summary["statistics"]["cylinder.y"], summary["statistics"]["cl"]
    assert (summary["period"], summary["cycles"]) == (pytest.approx(PERIOD, rel=1e-6), 1)
    assert height["mean"] == pytest.approx(0.02 - 0.1 * 2 / (3 * np.pi), abs=2e-3)
    assert height["cycle_mean"] == pytest.approx(0.02, abs=2e-5)
    assert height["amplitude"] == pytest.approx(0.1, rel=2e-3)
    assert abs(lift["cycle_mean"]) < 0.01 * lift["amplitude"] and abs(lift["mean"]) > 0.1 * lift["amplitude"]


@pytest.mark.parametrize("case, period, cycles", [
    (moving({"y": f"0.1*{WAVE}*(1 - exp(-9*t^2))"}, end=1.6), PERIOD, 1),
    (moving({"y": f"0.1*{WAVE}"}, end=1), PERIOD, 0),
    (moving({"x": f"0.05*sin(4*pi*t/{PERIOD})", "y": f"0.02*{WAVE}"}), PERIOD, 1),
    (moving({"x": "0.03*sin(2*pi*t/0.4)", "y": "0.03*sin(2*pi*t/0.6)"}), 1.2, 1),
    (moving({"x": f"-0.2*t + 0.02*{WAVE}", "angle": "10*tanh(t)"}), PERIOD, 1),
    (moving({}, flow={"freestream": [f"1 + 0.1*{WAVE}", 0]}), PERIOD, 1),
    (moving({"y": f"0.1*{WAVE}"}, output={"period": 0.3}), 0.3, 4),
    (cylinder(time={"end": 2.4, "step": 0.01},
              bodies={"cylinder": {"shape": {"diameter": 0.6, "offset": [0.2, 0]}, "motion": {"angle": "400*t"}}}),
     0.9, 1),
], ids=["one cycle", "less than one", "figure of eight", "two to three", "towed", "stream", "given", "rotor"])
def test_the_period_is_that_of_what_drives_the_flow(alula, case, period, cycles):
    summary = alula.run(case).summary
    assert (summary["period"], summary["cycles"]) == (pytest.approx(period, rel=1e-4), cycles)
    assert (summary["statistics"]["cd"]["cycle_mean"] is None) == (cycles == 0)


def test_a_table_that_ends_with_the_run_has_its_period(alula):
    time = np.linspace(0, 1.6, 81)
    np.savetxt(alula.directory / "heave.csv", np.column_stack([time, 0.1 * np.sin(2 * np.pi * time / PERIOD)]),
               delimiter=",")
    summary = alula.run(moving({"y": {"table": "heave.csv"}}, end=1.6)).summary
    assert (summary["period"], summary["cycles"]) == (pytest.approx(PERIOD, rel=1e-4), 1)


def test_a_body_on_a_spring_has_the_period_of_its_crossings(alula):
    case = cylinder(time={"end": 4, "step": 0.02},
                    bodies={"cylinder": {"mass": 50, "motion": {"y": {"stiffness": 2000, "initial": 0.05}}}})
    results = alula.run(case)
    time, height = results.history["time"], results.history["cylinder.y"]
    rising = [np.interp(0, height[k:k + 2], time[k:k + 2]) for k in np.flatnonzero(np.diff(np.sign(height)) > 0)]
    assert results.summary["period"] == pytest.approx(rising[-1] - rising[-2], rel=2e-3)


@pytest.mark.parametrize("case", [
    moving({}),
    moving({"angle": "400*t"}),
    moving({"x": "0.8 - t/2"}, flow={"freestream": [0, 0]}),
    moving({"y": "0.05*tanh(8*(t - 1.8))"}),
    moving({"x": "0.02*sin(20*t)", "y": "0.02*sin(20*sqrt(2)*t)"}),
], ids=["settling", "spinning", "crossing cells", "manoeuvre", "incommensurate"])
def test_a_flow_that_does_not_repeat_has_no_period(alula, case):
    summary = alula.run(case).summary
    assert (summary["period"], summary["cycles"]) == (None, 0)
    assert summary["statistics"]["cd"]["cycle_mean"] is None and summary["statistics"]["cd"]["amplitude"] is None


def test_a_column_that_an_earlier_version_lacked_is_averaged_where_it_has_values(alula):
    case = moving({"y": f"0.1*{WAVE}"}, end=0.6, output={"average_from": 0})
    history = alula.run(case).directory / "history.csv"
    lines = history.read_text(encoding="utf-8").splitlines()
    released = lines[0].split(",").index("cylinder.x_rate")
    history.write_text("".join(",".join(line.split(",")[:released]) + "\n" for line in lines), encoding="utf-8")
    summary = alula.run(case, "--resume", "--set", "time.end=1.8").summary
    rate, speed = summary["statistics"]["cylinder.y_rate"], 0.1 * 2 * np.pi / PERIOD
    assert summary["cycles"] == 2 and rate["mean"] == pytest.approx(speed * 2 / (3 * np.pi), rel=0.01)
    assert (rate["cycle_mean"], rate["amplitude"], rate["frequency"]) == pytest.approx((0, speed, 1 / PERIOD), abs=1e-5)


def test_a_sweeps_table_has_the_cycles_after_its_other_columns(alula):
    alula.command("sweep", alula.write_case(moving({"y": 0}, end=1)), "--vary",
                  "bodies.cylinder.motion.y=0.02*sin(10*pi*t),0")
    periodic, steady = read_rows(alula.directory / "case.out" / "sweep.csv")
    assert list(periodic)[3] == "step.mean" and list(periodic)[-3:] == ["period", "cycles", "warnings"]
    found = [float(periodic[name]) for name in ("period", "cycles", "cylinder.y.amplitude")]
    assert found == pytest.approx([0.2, 2, 0.02], rel=1e-6)
    assert [steady[name] for name in ("period", "cycles", "cd.cycle_mean")] == ["", "0", ""]


def test_a_sweeps_table_counts_warnings_and_leaves_blank_what_an_earlier_summary_lacks(alula):
    sweep = ("sweep", alula.write_case(cylinder(time={"end": 0.04})), "--vary", "flow.reynolds=10,20")
    alula.command(*sweep)
    paths = sorted((alula.directory / "case.out").glob("run-*/summary.json"))
    warned, earlier = (json.loads(path.read_bytes()) for path in paths)
    paths[0].write_text(json.dumps({**warned, "warnings": ["one", "two"]}))
    paths[1].write_text(json.dumps({key: earlier[key] for key in earlier.keys() - {"warnings", "period", "cycles"}}))
    alula.command(*sweep, "--gather")
    rows = read_rows(alula.directory / "case.out" / "sweep.csv")
    assert [(row["status"], row["cycles"], row["warnings"]) for row in rows] == [("finished", "0", "2"),
                                                                                 ("finished", "", "")]

"""Propulsion, and the pages that show it, from histories whose means are known exactly."""
import json
import math

import numpy as np
import pytest

import alula
import synthetic
from alula.report import write_report
from alula.sweeps import shown_results

DENSITY, VELOCITY, LENGTH = 1000, 2, 0.5
FORCE = DENSITY * VELOCITY ** 2 * LENGTH / 2
POWER = 30 * 0.1 * math.pi + 4 * math.radians(20) * math.pi  # ½·Q·q·ω of the heave and of the flap


def write_foil(directory, stream=(2, 0), tow=0.0, thrust=5.0, x="prescribed", blank_until=0, heave=1, **summary):
    """A foil with a flap, behind a fixed post, for 2.5 periods of 1. The window holds the last 2.3."""
    edges = np.linspace(0, 2.5, 1001)
    time = edges[1:]
    sine, cosine = np.sin(2 * np.pi * time), np.cos(2 * np.pi * time)
    mean_cosine = np.diff(np.sin(2 * np.pi * edges)) / (2 * np.pi * np.diff(edges))
    columns = {"step": 1 + np.arange(1000), "time": time, "cd": mean_cosine, "post.fx": 70 + 0 * time,
               "foil.fx": 40 * mean_cosine - thrust - 1, "foil.fy": 90 * mean_cosine, "flap.fx": 1 + 0 * time,
               "flap.fy": 0 * time, "foil.x": tow * time, "foil.x_rate": tow + 0 * time,
               "foil.y": 0.1 * heave * sine, "foil.y_rate": 0.2 * np.pi * heave * cosine,
               "foil.y_drive": 9 + 30 * mean_cosine, "flap.angle": 20 * heave * sine,
               "flap.angle_rate": 40 * np.pi * heave * cosine, "flap.angle_drive": 4 * mean_cosine}
    if x == "prescribed":
        columns["foil.x_drive"] = thrust + 0 * time
    for name in columns:
        if name.endswith(("_rate", "_drive")):
            columns[name] = np.where(time > blank_until, columns[name], np.nan)
    synthetic.write_table(directory / "history.csv", [columns, *zip(*columns.values())])
    fixed = {"x": "fixed", "y": "fixed", "angle": "fixed", "varying_load": False}
    bodies = {"flap": {**fixed, "parent": "foil", "angle": "prescribed"}, "post": fixed,
              "foil": {**fixed, "x": x, "y": "prescribed", "varying_load": summary.pop("varying_load", False)}}
    (directory / "summary.json").write_text(json.dumps({
        "status": "finished", "average_from": 0.2, "period": 1, "cycles": 2, "mean_freestream": stream,
        "density": DENSITY, "reference_velocity": VELOCITY, "reference_length": LENGTH, "bodies": bodies,
        "statistics": dict.fromkeys(columns, {}), **summary}))
    return alula.Run(directory)


@pytest.mark.parametrize("changes", [{}, {"stream": (0, 0), "tow": -2}, {"stream": (3, 0), "tow": 1},
                                     {"x": "sprung"}, {"blank_until": 1.2}])
def test_a_foil_and_its_flap_are_one_propulsor(tmp_path, changes):
    expected = (2, 5, POWER, 5 / FORCE, POWER / (FORCE * VELOCITY), 5 * 2 / POWER)
    assert alula.propulsion(write_foil(tmp_path, **changes)) == {"foil": pytest.approx(expected, rel=1e-4)}


@pytest.mark.parametrize("changes, meaningless", [
    ({"stream": (0, 0)}, {"thrust", "thrust_coefficient", "efficiency"}),
    ({"stream": (0, 0), "tow": -2, "x": "free"}, {"thrust", "thrust_coefficient", "efficiency"}),
    ({"stream": (-2, 0)}, {"efficiency"}),
    ({"heave": -1}, {"efficiency"}),
    ({"varying_load": True}, {"input_power", "power_coefficient", "efficiency"}),
], ids=["hovering", "swimming", "drag", "harvesting", "loaded"])
def test_figures_that_mean_nothing_are_left_out(tmp_path, changes, meaningless):
    found = alula.propulsion(write_foil(tmp_path, **changes))["foil"]
    assert {name for name, value in found._asdict().items() if math.isnan(value)} == meaningless


@pytest.mark.parametrize("changes", [{"period": None, "cycles": 0}, {"cycles": 0}, {"blank_until": 1.6},
                                     {"heave": 0, "tow": -2}])
def test_there_is_no_propulsion_without_a_whole_cycle_of_flapping(tmp_path, changes):
    assert alula.propulsion(write_foil(tmp_path, **changes)) == {}


def test_the_report_opens_with_warnings_and_propulsion(tmp_path):
    write_foil(tmp_path, blank_until=1.2, warnings=["the <domain> is small"])
    write_report(tmp_path)
    opening = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<img")[0]
    assert "the &lt;domain&gt; is small" in opening and f"<td>{10 / POWER:.3f}" in opening
    assert {path.stem for path in (tmp_path / "plots").iterdir()} >= {"rates", "drives"}


def test_a_sweep_prefers_cycle_means_and_names_the_runs_with_warnings(tmp_path):
    write_foil(tmp_path / "run-0000")
    write_foil(tmp_path / "run-0001", period=None, cycles=0, warnings=["too coarse"])
    write_foil(tmp_path / "run-0002", thrust=2, warnings=["too coarse"])
    synthetic.write_table(tmp_path / "sweep.csv", [
        ["run", "status", "parameters.pitch", "cd.mean", "cd.cycle_mean", "period", "cycles"],
        [0, "finished", 10, 0.5, 0.1, 1, 2], [1, "finished", 20, 0.6, "", "", 0], [2, "finished", 30, 0.7, 0.3, 1, 2]])
    results = shown_results(alula.Sweep(tmp_path))
    assert list(results) == ["foil.thrust_coefficient", "foil.power_coefficient", "foil.efficiency", "cd.cycle_mean"]
    np.testing.assert_allclose(results["foil.efficiency"].values, [10 / POWER, np.nan, 4 / POWER], rtol=1e-4)
    assert results["cd.cycle_mean"].values.tolist() == [0.1, 0.6, 0.3]
    write_report(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "Warning in runs 1, 2</strong> too coarse" in page and "except in runs that have none: 1." in page

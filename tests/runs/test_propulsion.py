"""Thrust, input power and efficiency from real runs, and the agreement of the Python package with the summary."""
import shutil

import numpy as np
import pytest

import alula as package
from alula.curves import spectra_pictures
from harness import merged

WAVE = "2*pi*t/0.8"
FOIL = {
    "flow": {"reynolds": 100, "freestream": [1, 0]},
    "grid": {"x": [-1.5, 1.5], "y": [-1.5, 1.5], "spacing": 0.0625, "levels": 3, "follow": "foil"},
    "time": {"step": 0.005, "end": 2.4},
    "bodies": {"foil": {"shape": {"type": "plate", "length": 1, "offset": [-0.25, 0]}, "mass": 0.5, "inertia": 0.1,
                        "motion": {"y": f"0.25*sin({WAVE})", "angle": f"-30*cos({WAVE})"}}},
}


def figures(results):
    return package.propulsion(package.Run(results.directory))["foil"]


@pytest.fixture(scope="module")
def foil(shared_alula):
    return shared_alula.run(FOIL, name="foil")


def test_the_drives_put_in_the_power_that_the_fluid_takes(foil):
    found, statistics = figures(foil), foil.summary["statistics"]
    assert found.thrust_coefficient == pytest.approx(-statistics["cd"]["cycle_mean"], rel=1e-6)
    assert found.input_power == pytest.approx(-statistics["foil.power"]["cycle_mean"], rel=5e-3)
    assert found.efficiency == pytest.approx(found.thrust_coefficient / found.power_coefficient)
    assert 0 < found.efficiency < 1


def test_the_coefficients_are_the_same_in_other_units_and_with_the_stream_upwards(alula, foil):
    wave = "2*pi*t/0.4"
    case = merged(FOIL, {
        "flow": {"freestream": [0, 2], "density": 1000}, "reference": {"velocity": 2},
        "time": {"step": 0.0025, "end": 1.2},
        "bodies": {"foil": {"angle": 90, "mass": 500, "inertia": 100,
                            "motion": {"x": f"-0.25*sin({wave})", "y": None, "angle": f"-30*cos({wave})"}}}})
    found, expected = figures(alula.run(case)), figures(foil)
    assert found[3:] == pytest.approx(expected[3:], rel=1e-4)
    assert found.input_power == pytest.approx(1000 * 2 ** 3 * expected.input_power, rel=1e-4)


def test_a_towed_foil_is_like_one_in_a_stream(alula, foil):
    case = merged(FOIL, {"flow": {"freestream": [0, 0]}, "bodies": {"foil": {"motion": {"x": "-t"}}}})
    assert list(figures(alula.run(case))) == pytest.approx(list(figures(foil)), rel=1e-4)


def test_python_finds_the_summarys_statistics_without_it(alula):
    """The step is automatic, and the window holds less than two cycles, where a spectrum's peak is furthest out."""
    results = alula.run(merged(FOIL, {"time": {"step": None, "end": 2.3}}))
    summary = results.summary["statistics"]
    titles = {"$C_D$": "cd", "$C_L$": "cl", "foil $y$": "foil.y", "foil angle (°)": "foil.angle"}
    finished = package.Run(results.directory)
    labels = {axes.get_title(): axes.texts[0].get_text() for axes in next(spectra_pictures(finished)).figure.axes}
    assert labels == {title: f"peak at {summary[name]['frequency']:.3g}" for title, name in titles.items()}

    shutil.move(results.directory / "summary.json", alula.directory)
    unfinished = package.Run(results.directory)
    for name in ("cd", "cl", "foil.x", "foil.y", "foil.torque", "foil.angle_drive", "time"):
        found = unfinished.statistics(name)
        assert np.isnan(found.pop("cycle_mean")) and np.isnan(found.pop("amplitude"))
        assert found == pytest.approx({key: summary[name][key] for key in found}, rel=1e-5, abs=1e-12), name

"""Seeded random cases of every kind of body and boundary, against what must hold for all of them.

$ALULA_PROPERTY_SEEDS, such as 100-200, tries others.
"""
import os

import numpy as np
import pytest

from signals import force_error, impulse_of

KINDS = ("fixed", "driven", "sprung", "free", "hinged", "beam", "fibers", "solid")
BOUNDARIES = ("unbounded", "periodic", "walls")
FIRST, LAST = map(int, os.environ.get("ALULA_PROPERTY_SEEDS", "0-23").split("-"))
END = 0.6
START = 0.15  # of the run: the steps in which an impulsive start's force is still falling from infinity


class Units:
    """The sizes of a case's units of length, time and density, and whether y is mirrored."""

    def __init__(self, length=1.0, time=1.0, density=1.0, mirror=1):
        self.length, self.time, self.density, self.mirror = length, time, density, mirror

    def of(self, value, length=0, time=0, density=0):
        return float(value * self.length**length * self.time**time * self.density**density)

    def vector(self, x, y, length=1, time=0):
        return [self.of(x, length, time), self.of(self.mirror * y, length, time)]

    def wave(self, amplitude, frequency):
        """It starts from rest."""
        return f"{amplitude!r} * sin({self.of(frequency, time=-1)!r} * t)^2"


def make_bodies(kind, draw, u):
    """Also returns the first body's mass, and its inertia about its centre, in the usual units."""
    width, height, density = draw(0.6, 0.8), draw(0.35, 0.5), draw(0.5, 4)
    ellipse = {"type": "ellipse", "width": u.of(width, 1), "height": u.of(height, 1)}
    plate = {"type": "plate", "length": u.of(0.5, 1)}
    body = {"shape": ellipse, "position": u.vector(draw(-0.2, 0), draw(-0.1, 0.1)), "angle": u.mirror * draw(15, 40)}
    bodies = {"b": body}
    if kind in ("driven", "hinged"):
        body["motion"] = {"y": u.wave(u.of(u.mirror * draw(0.05, 0.1), 1), draw(3, 6)),
                          "angle": u.wave(u.mirror * draw(5, 20), draw(3, 6))}
    if kind == "hinged":
        bodies["flap"] = {"shape": plate, "parent": "b", "position": u.vector(width / 2, 0), "mass": u.of(0.1, 2, 0, 1),
                          "inertia": u.of(0.01, 4, 0, 1),
                          "motion": {"angle": {"stiffness": u.of(draw(0.1, 3), 4, -2, 1)}}}
    if kind in ("sprung", "free"):
        spring = {"stiffness": u.of(draw(20, 200), 2, -2, 1), "initial": u.of(u.mirror * 0.03, 1)}
        body.update(density=u.of(density, density=1),
                    motion={"x": "free", "y": spring if kind == "sprung" else "free", "angle": "free"})
    if kind == "beam":
        body.update(shape=plate,
                    beam={"bending": u.of(draw(0.005, 0.1), 5, -2, 1), "mass": u.of(draw(0.2, 1), 1, 0, 1)})
    if kind == "fibers":
        body["fibers"] = {"stiffness": u.of(draw(2, 10), 3, -2, 1), "rest_length": 0.5,
                          "mass": u.of(draw(0.1, 0.4), 1, 0, 1)}
    if kind == "solid":
        body["shape"] = {**ellipse, "type": "rectangle"}  # whose mesh is its own mirror image
        body["solid"] = {"c1": u.of(draw(1, 5), 2, -2, 1), "density": u.of(1 + density, density=1)}
    mass = density * np.pi / 4 * width * height
    return bodies, mass, mass * (width**2 + height**2) / 16


def make_case(seed, u):
    generator = np.random.default_rng(seed)

    def draw(low, high):
        return float(generator.uniform(low, high))

    kind, boundary = KINDS[seed % len(KINDS)], BOUNDARIES[seed % len(BOUNDARIES)]
    bodies, mass, inertia = make_bodies(kind, draw, u)
    flow = {"viscosity": u.of(draw(0.02, 0.06), 2, -1), "density": u.density,
            "gravity": u.vector(draw(-1, 1), -1, 1, -2)}
    if boundary == "walls":
        flow["walls"] = {"top" if u.mirror > 0 else "bottom": u.wave(u.of(draw(0.5, 1), 1, -1), 3)}
    else:
        flow["freestream"] = u.vector(draw(0.3, 0.6), draw(-0.2, 0.2), 1, -1)
    side = [u.of(-1.25, 1), u.of(1.25, 1)]
    grid = {"x": side, "y": list(side), "spacing": u.of(2.5 / 32, 1), "boundary": boundary}
    case = {"flow": flow, "reference": {"length": u.length, "velocity": u.of(1, 1, -1)}, "grid": grid,
            "time": {"end": u.of(END, time=1)}, "bodies": bodies}
    return case, mass, inertia


@pytest.fixture(scope="module", params=range(FIRST, LAST + 1),
                ids=lambda seed: f"{seed}-{KINDS[seed % len(KINDS)]}-{BOUNDARIES[seed % len(BOUNDARIES)]}")
def base(request, shared_alula):
    case, *_ = make_case(request.param, Units())
    return request.param, shared_alula.run(case, name=f"seed{request.param}")


def in_usual_units(history, u):
    force = u.of(1, 3, -2, 1)
    return {"time": history["time"] / u.time, "b.fx": history["b.fx"] / force,
            "b.fy": u.mirror * history["b.fy"] / force,
            "b.torque": u.mirror * history["b.torque"] / force / u.length,
            "b.power": history["b.power"] / u.of(1, 4, -3, 1)}


def assert_alike(history, reference, tolerance, columns=("b.fx", "b.fy", "b.torque", "b.power")):
    """Relative to the largest load, since one of them may be nearly zero."""
    later = reference["time"] > START * END
    largest = max(np.abs(reference[column][later]).max() for column in ("b.fx", "b.fy", "b.torque", "b.power"))
    for column in columns:
        if np.any(reference[column]):
            error = force_error(history, reference, column, START) * np.abs(reference[column][later]).max()
            assert error < tolerance * largest, column


def test_other_units_change_nothing(alula, base):
    seed, results = base
    units = Units(*10**np.random.default_rng(seed).uniform((-5, -5, -1), (3, 3, 3)).astype(float))
    units = Units(float(units.length), float(units.time), float(units.density))
    assert_alike(in_usual_units(alula.run(make_case(seed, units)[0]).history, units), results.history, 2e-3)


def test_a_mirror_changes_nothing(alula, base):
    seed, results = base
    mirror = Units(mirror=-1)
    assert_alike(in_usual_units(alula.run(make_case(seed, mirror)[0]).history, mirror), results.history, 2e-3)


def test_half_the_step_changes_little(alula, base):
    seed, results = base
    case = make_case(seed, Units())[0]
    case["time"]["cfl"] = 0.25
    assert_alike(results.history, alula.run(case).history, 0.02)


def test_momentum_and_energy_balance(base):
    seed, results = base
    case, mass, inertia = make_case(seed, Units())
    h, body, gravity = results.history, case["bodies"]["b"], np.array(case["flow"]["gravity"])
    since = h["time"] - h["time"][0]

    def integral(column):
        return impulse_of(h, column)[1:] - impulse_of(h, column)[1]

    if "density" in body:
        weight = mass * (1 - 1 / body["density"]) * gravity
        assert mass * (h["b.x_rate"] - h["b.x_rate"][0]) == pytest.approx(integral("b.fx") + weight[0] * since,
                                                                          rel=1e-4, abs=1e-6)
        stiffness = 0 if body["motion"]["y"] == "free" else body["motion"]["y"]["stiffness"]
        energy = (mass * (h["b.x_rate"]**2 + h["b.y_rate"]**2) + inertia * np.radians(h["b.angle_rate"])**2
                  + stiffness * h["b.y"]**2) / 2 - weight[0] * h["b.x"] - weight[1] * h["b.y"]
        assert energy - energy[0] == pytest.approx(integral("b.power"), abs=1e-4 * np.ptp(energy) + 1e-7)
    if "solid" in body:
        weight = (body["solid"]["density"] - 1) * h["b.area"][0] * gravity
        potential = -weight[0] * h["b.center_x"] - weight[1] * h["b.center_y"]
        energy = h["b.kinetic_energy"] + h["b.elastic_energy"] + potential
        assert energy - energy[0] == pytest.approx(integral("b.power"), abs=0.02 * np.abs(integral("b.power")).max())
    if case["grid"]["boundary"] == "periodic" and "motion" not in body and "solid" not in body:
        # All that a body with no inside, or one at rest, feels is taken from the fluid.
        level = results.snapshot()["level0"]
        for axis, (field, force) in enumerate((("u", "b.fx"), ("v", "b.fy"))):
            gained = (level[field][:-1, :-1].mean() - case["flow"]["freestream"][axis]) * 2.5**2
            assert gained == pytest.approx(-impulse_of(h, force)[-1], abs=1e-8)
    forces = results.snapshot()["bodies"]["b"]["force"].sum(axis=0)
    assert forces == pytest.approx([h["b.fx"][-1], h["b.fy"][-1]], abs=1e-10)

"""The flow in three dimensions, with no bodies, against exact solutions."""
import math

import numpy as np
import pytest

from harness import merged, read_hdf5

FIELDS = {"fields": ["u", "v", "w", "pressure", "vorticity", "q_criterion"], "precision": "double", "levels": 16}


def box(size, spacing, boundary, end, flow, /, **changes):
    return merged({"flow": flow, "time": {"end": end}, "output": FIELDS,
                   "grid": {**dict(zip("xyz", size)), "spacing": spacing, "boundary": boundary}}, changes)


def places(level):
    """x, y and z at a level's vertices."""
    axes = [level["origin"][a] + level["cell"][a] * np.arange(level["u"].shape[2 - a]) for a in range(3)]
    return np.meshgrid(*axes[::-1], indexing="ij")[::-1]


def velocity(level):
    return np.array([level[name] for name in "uvw"])


STREAM = np.array([0.7, -0.4, 0.5])
ABC = ["sin(z) + 0.4*cos(y)", "0.7*sin(x) + cos(z)", "0.4*sin(y) + 0.7*cos(x)"]


def beltrami(cells, viscosity, step, end=1):
    """The Arnold–Beltrami–Childress flow, which decays in shape while a stream carries it."""
    flow = {"viscosity": viscosity, "freestream": STREAM.tolist(), "initial": {"vorticity": ABC}}
    return box([[0, "2*pi"]] * 3, f"2*pi/{cells}", "periodic", end, flow, time={"step": step})


def beltrami_errors(run, viscosity):
    level = run.snapshot()["level0"]
    x, y, z = (place - speed for place, speed in zip(places(level), STREAM))
    own = np.exp(-viscosity) * np.array([np.sin(z) + 0.4 * np.cos(y), 0.7 * np.sin(x) + np.cos(z),
                                         0.4 * np.sin(y) + 0.7 * np.cos(x)])
    pressure = -(own**2).sum(0) / 2
    q = 0.28 * np.sin(y) * np.cos(x) + 0.4 * np.sin(z) * np.cos(y) + 0.7 * np.sin(x) * np.cos(z)
    q *= np.exp(-2 * viscosity)
    return np.array([abs(velocity(level) - own - STREAM[:, None, None, None]).max(),
                     abs(level["pressure"] - pressure + pressure[1:, 1:, 1:].mean()).max(),
                     abs(np.moveaxis(level["vorticity"], -1, 0) - own).max(), abs(level["q_criterion"] - q).max()])


def test_an_exact_flow_is_second_order(alula):
    coarse, fine = (beltrami_errors(alula.run(beltrami(n, 0.1, 0.8 / n), name=f"n{n}"), 0.1) for n in (16, 32))
    assert np.all(np.log2(coarse / fine) > 1.8)
    assert fine.max() < 0.03


@pytest.mark.parametrize("viscosity", [0.1, 3])
def test_the_step_is_second_order_at_any_viscosity(alula, viscosity):
    """At the higher one, the longest step is 9 times what explicit viscosity would allow."""
    ends = [velocity(alula.run(beltrami(16, viscosity, step, end=0.6), name=f"s{n}").snapshot()["level0"])
            for n, step in enumerate((0.04, 0.02, 0.01))]
    assert np.log2(abs(ends[0] - ends[1]).max() / abs(ends[1] - ends[2]).max()) > 1.8


def ring(spacing, end, viscosity, width=1.6, core=0.3, **changes):
    """A vortex ring of radius 1 and circulation 1 with a Gaussian core, which travels along x."""
    size = f"exp(-(x^2 + (sqrt(y^2 + z^2) - 1)^2)/{core}^2)/(pi*{core}^2)/sqrt(y^2 + z^2 + 1e-9)"
    flow = {"viscosity": viscosity, "initial": {"vorticity": [0, f"-z*{size}", f"y*{size}"]}}
    return box([[-width, width]] * 3, spacing, "unbounded", end, flow, **changes)


RING_OUTPUT = {"snapshot_interval": 10, "fields": ["u", "vorticity"], "levels": 2}


def ring_moments(snapshot):
    """The impulse ½∫x × ω along x, and Saffman's centre, from the second level, which holds all the vorticity."""
    level = snapshot["level1"]
    x, y, z = places(level)
    density = (y * level["vorticity"][..., 2] - z * level["vorticity"][..., 1]) / 2 * np.prod(level["cell"])
    return density.sum(), (x * density).sum() / density.sum()


def test_a_vortex_ring_travels_at_saffmans_speed(alula):
    """Saffman (1970), with the next term of Fukumoto & Moffatt (2000)."""
    viscosity, core = 0.001, 0.15
    run = alula.run(ring(0.05, 1, viscosity, core=core, grid={"x": [-0.8, 1]}, output=RING_OUTPUT))
    (impulse, start), (_, end) = (ring_moments(run.snapshot(n)) for n in (0, -1))
    radius = np.sqrt(impulse / np.pi)
    spread = (core**2 / 4 + viscosity / 2) / radius**2
    expected = (np.log(4 / np.sqrt(spread)) - 0.558 - 3.672 * spread) / (4 * np.pi * radius)
    assert end - start == pytest.approx(expected, rel=0.01)


def test_a_ring_keeps_its_impulse_across_a_levels_edge(alula):
    lost = []
    for spacing in (0.2, 0.1):
        run = alula.run(ring(spacing, 1.8, 0.01, width=2.4, flow={"freestream": [1, 0, 0]},
                             grid={"x": [-6, 1.2], "levels": 3}, output=RING_OUTPUT), name=f"h{spacing}")
        impulse, centre = ring_moments(run.snapshot())
        assert centre > 2
        lost.append(abs(impulse / ring_moments(run.snapshot(0))[0] - 1))
    assert lost[1] < 0.005 and lost[0] > 3 * lost[1]


def duct_flow(y, z, side):
    """In a square duct from 0 to `side`, for a unit force and viscosity."""
    n = np.arange(1, 200, 2).reshape(-1, *[1] * y.ndim) * np.pi / side
    return (4 / (side * n**3) * np.sin(n * y) * (1 - np.cosh(n * (z - side / 2)) / np.cosh(n * side / 2))).sum(0)


DUCT = {"left": "periodic", "right": "periodic", "bottom": "wall", "top": "wall", "back": "wall", "front": "wall"}
DUCT_MEAN = 0.0351443  # of that flow, for a side of 1


def test_a_duct_is_second_order(alula):
    errors = []
    for cells in (8, 16):
        case = box([[0, 1]] * 3, 1 / cells, DUCT, 1, {"viscosity": 1, "force": [1, 0, 0]}, time={"step": 0.01})
        level = alula.run(case, name=f"n{cells}").snapshot()["level0"]
        errors.append(abs(level["u"] - duct_flow(*places(level)[1:], 1)).max())
    assert errors[1] < 0.01 * DUCT_MEAN and errors[0] > 3.3 * errors[1]


def test_a_held_mean_takes_the_ducts_force(alula):
    case = box([[0, 0.5], [0, 1], [0, 1]], 1 / 24, DUCT, 0.5, {"viscosity": 1, "mean_velocity": [1, 0, 0]})
    assert alula.run(case).history["force_x"][-1] == pytest.approx(1 / DUCT_MEAN, rel=0.01)


def test_an_inflow_develops_into_the_ducts_flow(alula):
    sides = {**DUCT, "left": "inflow", "right": "outflow"}
    case = box([[0, 3], [0, 1], [0, 1]], 1 / 16, sides, 3, {"viscosity": 0.2, "inflow": [1, 0, 0]})
    level = alula.run(case).snapshot()["level0"]
    exact = duct_flow(*places(level)[1:], 1) / DUCT_MEAN
    assert abs(level["u"] - exact)[:, :, 32:].max() < 0.04
    assert level["pressure"][8, 8, 32] == pytest.approx(0.2 / DUCT_MEAN, rel=0.025)


@pytest.mark.parametrize("wall, axis", [("bottom", 1), ("front", 2)])
def test_a_sliding_ground_gives_stokes_layer(alula, wall, axis):
    sides = {side: "periodic" for side in DUCT if side not in (("bottom", "top"), ("back", "front"))[axis - 1]}
    size = [[0, 0.4]] * 3
    size[axis] = [0, 1] if wall == "bottom" else [-1, 0]
    case = box(size, 0.05, {**sides, wall: "wall"}, 2, {"viscosity": 0.1, "walls": {wall: 1}})
    snapshot = alula.run(case).snapshot()
    for level, tolerance in (snapshot["level0"], 0.003), (snapshot["level1"], 0.01):
        exact = np.vectorize(math.erfc)(abs(places(level)[axis]) / np.sqrt(0.8))
        assert abs(level["u"] - exact).max() < tolerance


def test_advection_keeps_the_energy_of_a_slip_box(alula):
    """Taylor–Green's vortex has the energy π³/8, and at first loses it at the rate 6ν."""
    vorticity = ["-cos(x)*sin(y)*sin(z)", "-sin(x)*cos(y)*sin(z)", "2*sin(x)*sin(y)*cos(z)"]
    case = box([[0, "pi"]] * 3, "pi/24", "slip", 0.5, {"viscosity": 1e-3, "initial": {"vorticity": vorticity}},
               time={"step": 0.01})
    energy = alula.run(case).history["kinetic_energy"]
    assert energy[0] == pytest.approx(np.pi**3 / 8, rel=2e-3)
    assert np.log(energy[0] / energy[-1]) / 0.49 == pytest.approx(6e-3, rel=0.03)


MIXTURES = {
    "unbounded": ({}, {"freestream": [1, 0.2, -0.1]}),
    "span": ({"back": "periodic", "front": "periodic"}, {"freestream": [1, 0, 0.3]}),
    "ground": ({"bottom": "wall"}, {"freestream": [1, 0, 0], "walls": {"bottom": "1 + t"}}),
    "periodic": ({side: "periodic" for side in DUCT}, {"mean_velocity": [1, 0, 0.5]}),
    "tunnel": ({**DUCT, "left": "inflow", "right": "outflow", "top": "slip"}, {"inflow": ["1 + t*y*z", "0.1*t", 0]}),
}


def mixture(name, **changes):
    sides, flow = MIXTURES[name]
    case = ring(0.2, 0.3, 0.2, grid={"boundary": sides}, output={"probes": {"p": [0.3, 0.5, -0.7]}})
    case["flow"].update(flow)
    return merged(case, changes)


@pytest.mark.parametrize("name", MIXTURES)
def test_the_divergence_is_rounding(alula, name):
    run = alula.run(mixture(name))
    state = read_hdf5(run.directory / "checkpoint.h5")
    for index, shown in ((key, value) for key, value in run.snapshot().items() if key.startswith("level")):
        faces = [state[index][c].reshape(shown["u"].shape) for c in "uvw"]
        divergence = 0
        for axis, (values, low) in enumerate(zip(faces, ("left", "bottom", "back"))):
            if MIXTURES[name][0].get(low) == "periodic":
                np.moveaxis(values, 2 - axis, 0)[-1] = np.moveaxis(values, 2 - axis, 0)[0]
            divergence += (np.roll(values, -1, 2 - axis) - values)[:-1, :-1, :-1] / shown["cell"][axis]
        assert abs(divergence).max() < 1e-12 < abs(faces[0]).max()


@pytest.mark.parametrize("name, ranks", [(name, 6) for name in MIXTURES] + [("unbounded", 2), ("span", 4)])
def test_the_ranks_agree(alula, name, ranks):
    one, many = (alula.run(mixture(name), name=f"on{n}", ranks=n) for n in (1, ranks))
    for index, level in one.snapshot().items():
        for field in FIELDS["fields"] if index.startswith("level") else ():
            assert many.snapshot()[index][field] == pytest.approx(level[field], abs=1e-8)
    for column, values in one.probes.items():
        assert many.probes[column] == pytest.approx(values, abs=1e-8)

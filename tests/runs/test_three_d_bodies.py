"""Fixed and driven bodies in three dimensions, against exact solutions and the planar solver."""
import numpy as np
import pytest

from harness import merged

SPHERE = {"shape": {"type": "sphere", "diameter": 1}}


def tank(body, spacing, end, viscosity, width=1.0, **changes):
    case = {"flow": {"viscosity": viscosity}, "time": {"end": end}, "bodies": {"b": body},
            "grid": {**{axis: [-width, width] for axis in "xyz"}, "spacing": spacing}}
    return merged(case, changes)


def mid_step(history):
    return history["time"] - np.diff(history["time"], prepend=0) / 2


def harmonic(history, column, omega):
    """The complex amplitude over the last period, against exp(iωt)."""
    time = mid_step(history)
    last = time > time[-1] - 2 * np.pi / omega
    basis = np.column_stack([np.cos(omega * time), -np.sin(omega * time), np.ones_like(time)])
    real, imaginary, _ = np.linalg.lstsq(basis[last], history[column][last], rcond=None)[0]
    return real + 1j * imaginary


@pytest.mark.parametrize("axis", "xz")
def test_a_shaken_sphere_feels_stokes_force(alula, axis):
    """Stokes 1851: 6πνa·(1 + ka + k²a²/9)·U, with k² = iω/ν."""
    omega, viscosity = 2 * np.pi, 0.1
    body = {**SPHERE, "motion": {axis: "0.01*(1 - cos(2*pi*t))"}}
    history = alula.run(tank(body, 1 / 16, 2.5, viscosity, time={"step": 0.025})).history
    ka = 0.5 * np.sqrt(1j * omega / viscosity)
    exact = -3 * np.pi * viscosity * (1 + ka + ka**2 / 9) * (-0.01j * omega)
    assert harmonic(history, f"b.f{axis}", omega) == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("angle, torque", [("angle", "torque"), ("angle_x", "torque_x")])
def test_a_twisted_sphere_feels_only_the_fluid_outside_it(alula, angle, torque):
    """8πνa³·(1 + k²a²/(3 + 3ka))·Ω. The automatic step must allow for the lag of the shear."""
    omega, viscosity = 2 * np.pi, 1
    body = {**SPHERE, "motion": {angle: "3*(1 - cos(2*pi*t))"}}
    history = alula.run(tank(body, 1 / 12, 2, viscosity)).history
    ka = 0.5 * np.sqrt(1j * omega / viscosity)
    exact = -np.pi * viscosity * (1 + ka**2 / (3 + 3 * ka)) * (-np.radians(3) * 1j * omega)
    assert harmonic(history, f"b.{torque}", omega) == pytest.approx(exact, rel=0.02)


def test_a_step_too_long_for_the_shear_is_named(alula):
    case = tank({**SPHERE, "motion": {"angle": "3*(1 - cos(2*pi*t))"}}, 1 / 12, 2, 2, time={"step": 0.02})
    warnings = alula.command("check", alula.write_case(case)).stderr
    assert "time.step is too long to follow bodies.b.motion.angle" in warnings


def test_a_periodic_row_of_spheres_has_hasimotos_drag(alula):
    """Sangani & Acrivos 1982, at a step 50 times what explicit viscosity would allow."""
    case = tank(SPHERE, 1 / 12, 1.5, 1, flow={"mean_velocity": [0.001, 0, 0]}, grid={"boundary": "periodic"},
                time={"step": 0.03})
    c = np.pi / 48
    series = 1 - 1.7601 * c**(1 / 3) + c - 1.5593 * c**2 + 3.9799 * c**(8 / 3) - 3.0734 * c**(10 / 3)
    drag = 3 * np.pi * 0.001 / series
    assert alula.run(case).history["b.fx"][-1] == pytest.approx(drag, rel=0.02)


def test_a_cylinder_with_a_periodic_span_is_the_planar_one(alula):
    planar = {"flow": {"reynolds": 40, "freestream": [1, 0]}, "time": {"end": 2, "step": 0.02},
              "grid": {"x": [-2, 3], "y": [-2, 2], "spacing": 1 / 16, "levels": 4},
              "bodies": {"b": {"shape": {"type": "circle", "diameter": 1}, "motion": {"y": "0.1*(1 - cos(2*t))"}}}}
    spatial = merged(planar, {"flow": {"freestream": [1, 0, 0]}, "reference": {"area": 0.5},
                              "grid": {"z": [-0.25, 0.25], "boundary": {"back": "periodic", "front": "periodic"}},
                              "bodies": {"b": {"shape": {"span": 0.5}}}})
    flat, deep = alula.run(planar, name="planar").history, alula.run(spatial, name="spatial").history
    for column in "cd", "cl":
        assert np.sqrt(np.mean((deep[column] - flat[column])[10:]**2)) < 0.005
    assert abs(deep["cz"]).max() < 1e-3


def test_a_towed_sphere_is_one_in_a_stream(alula):
    """Whether it crosses the grid or the grid follows it."""
    grid = {"x": [-2, 2]}
    held = tank(SPHERE, 1 / 12, 1, 0.025, flow={"freestream": [0.8, 0, 0]}, grid=grid, time={"step": 0.025})
    towed = tank({**SPHERE, "motion": {"x": "-0.8*t"}}, 1 / 12, 1, 0.025, grid=grid, time={"step": 0.025})
    drags = [alula.run(case, name=f"c{n}").history["b.fx"][10:]
             for n, case in enumerate([held, towed, merged(towed, {"grid": {"follow": "b"}})])]
    assert drags[1] == pytest.approx(drags[0], rel=0.03)
    assert drags[2] == pytest.approx(drags[0], rel=1e-3)


def test_the_methods_agree(alula):
    case = tank(SPHERE, 1 / 12, 0.6, 0.025, flow={"freestream": [1, 0, 0]}, time={"step": 0.02})
    subdomain, exact, explicit = (alula.run(merged(case, {"coupling": {"method": method}}), name=method).history
                                  for method in ("subdomain", "exact", "explicit"))
    assert subdomain["cd"][1:] == pytest.approx(exact["cd"][1:], rel=2e-3)
    assert exact["slip"][-1] < 1e-4 and subdomain["slip"][1:].max() < 1e-3
    assert explicit["cd"][-1] == pytest.approx(exact["cd"][-1], rel=0.1)


WING = {"shape": {"type": "plate", "length": 0.6, "span": 0.8, "offset": [0, 0, 0.1]}, "angle_x": 20,
        "motion": {"angle_y": "40*sin(3*t)", "angle": "-30*t", "z": "0.1*t^2"}}
EGG = {"shape": {"type": "ellipsoid", "width": 0.7, "height": 0.5, "depth": 0.6}, "position": [-0.6, 0, 0],
       "motion": {"angle_x": "90*t"}}


def pair(**changes):
    case = tank(WING, 0.1, 0.16, 0.02, width=1.4, flow={"freestream": [1, 0.1, 0]}, bodies={"egg": EGG},
                output={"probes": {"p": [0.8, 0.1, 0.2]}})
    return merged(case, changes)


@pytest.mark.parametrize("ranks", [2, 4, 6])
def test_the_history_is_the_same_on_any_ranks(alula, ranks):
    one, many = (alula.run(pair(), name=f"on{n}", ranks=n).history for n in (1, ranks))
    for column, values in one.items():
        assert many[column] == pytest.approx(values, rel=1e-7, abs=1e-9), column


@pytest.mark.parametrize("boundary, ranks", [("unbounded", 1), ("unbounded", 2), ({"bottom": "wall"}, 1)])
def test_a_resumed_run_repeats_a_straight_one(alula, boundary, ranks):
    case = pair(time={"step": 0.01}, grid={"boundary": boundary}, flow={"freestream": [1, 0, 0.1]})
    straight = alula.run(case, name="straight", ranks=ranks)
    alula.run(case, "--set", "time.end=0.08", ranks=ranks)
    resumed = alula.run(case, "--resume", ranks=ranks)
    for name in "history.csv", "probes.csv":
        assert (resumed.directory / name).read_bytes() == (straight.directory / name).read_bytes()


@pytest.mark.parametrize("motion, column", [({"x": "t^2/2"}, "b.fx"), ({"angle": "30*t^2"}, "b.torque")])
def test_half_a_sphere_on_a_slip_side_feels_half_the_load(alula, motion, column):
    whole = tank({**SPHERE, "motion": motion}, 1 / 12, 0.4, 0.05, time={"step": 0.02})
    half = merged(whole, {"grid": {"z": [0, 4 / 3], "boundary": {"back": "slip"}}})
    loads = [alula.run(case, name=f"c{n}").history[column][-1] for n, case in enumerate((whole, half))]
    assert loads[1] == pytest.approx(loads[0] / 2, rel=0.07)


def test_the_hidden_part_of_a_planar_body_holds_no_fluid(alula):
    def force(height):
        body = {"shape": {"type": "rectangle", "width": 0.8, "height": height}, "position": [0, 0.5 - height / 2],
                "motion": {"x": "t^2/2"}}
        case = {"flow": {"viscosity": 0.02}, "time": {"end": 0.2, "step": 0.02}, "bodies": {"b": body},
                "grid": {"x": [-1, 1], "y": [0, 4 / 3], "spacing": 1 / 12, "boundary": {"bottom": "wall"}}}
        return alula.run(case, name=f"h{height}").history["b.fx"][-1]

    assert force(2) == pytest.approx(force(0.5), rel=0.01)


def test_a_rod_that_slides_along_a_periodic_span_feels_only_the_shear_outside(alula):
    """The series for short times: τ = ν·(2√(t/πν) + t/2a − √(νt³/π)/3a²) at unit acceleration."""
    rod = {"shape": {"type": "circle", "diameter": 1, "span": 0.5}, "motion": {"z": "t^2/2"}}
    case = tank(rod, 1 / 16, 1, 0.05, grid={"z": [0, 0.5], "boundary": {"back": "periodic", "front": "periodic"}})
    history = alula.run(case).history
    time = mid_step(history)[-1]
    shear = 0.05 * (2 * np.sqrt(time / (0.05 * np.pi)) + time - np.sqrt(0.05 * time**3 / np.pi) / 0.75)
    assert history["b.fz"][-1] == pytest.approx(-np.pi * 0.5 * shear, rel=0.02)

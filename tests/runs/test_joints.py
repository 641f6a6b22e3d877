"""End stops, springs that are nonlinear or change in time, prescribed rates, and bare frames."""
import math

import numpy as np
import pytest

from harness import cylinder, merged

HEAVY = 1e7  # beside such a mass the fluid is a vacuum


def slider(motion, end=4, step=0.01, **more):
    body = {"mass": HEAVY, "motion": {"y": motion}}
    return cylinder(flow={"freestream": None}, time={"end": end, "step": step}, bodies={"cylinder": body}, **more)


def test_a_cubic_spring_has_duffings_period_at_second_order(alula):
    quarter = math.gamma(0.25) ** 2 / (4 * math.sqrt(math.pi)) / 0.5 / 2
    errors = [alula.run(slider({"load": f"-4*{HEAVY}*q^3", "initial": 0.5}, 3 * quarter, quarter / steps),
                        name=f"in{steps}").history["cylinder.y"][-1] for steps in (20, 40)]
    assert abs(errors[1]) < 1e-3
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.05)


def test_a_linear_load_equals_a_spring_and_a_damper_even_when_stiff(alula):
    def swing(name, **angle):
        flap = {"shape": {"type": "plate", "length": 0.6, "diameter": None}, "inertia": 0,
                "motion": {"angle": {"initial": 10, **angle}}}
        return alula.run(cylinder(bodies={"cylinder": flap}), name=name).history["cylinder.angle"]

    assert swing("load", load="-500*q - 20*rate") == pytest.approx(swing("spring", stiffness=500, damping=20), abs=1e-5)


def test_a_parameter_named_q_keeps_its_meaning_in_a_load(alula):
    history = alula.run(slider({"load": "q"}, end=1, parameters={"q": 0.2 * HEAVY})).history
    assert history["cylinder.y"][-1] == pytest.approx(0.1, rel=1e-5)


def test_a_spring_and_a_damper_that_change_in_time_follow_eulers_equation(alula):
    """(1 + t)²·y″ + (1 + t)·y′ + 4y = 0"""
    spring = {"stiffness": f"4*{HEAVY}/(1 + t)^2", "damping": f"{HEAVY}/(1 + t)", "initial": 0.5}
    history = alula.run(slider(spring)).history
    assert history["cylinder.y"] == pytest.approx(0.5 * np.cos(2 * np.log1p(history["time"])), abs=1e-4)


@pytest.mark.parametrize("rate, exact", [
    ("0.3*cos(7*t)", lambda t: 0.3 / 7 * np.sin(7 * t)),
    ("t > 1.234 ? -0.2 : 0", lambda t: -0.2 * np.maximum(t - 1.234, 0)),
    ("0.1", lambda t: 0.1 * t),
], ids=["wave", "jump", "steady"])
def test_a_prescribed_rate_is_integrated_from_the_initial_value(alula, rate, exact):
    history = alula.run(slider({"rate": rate, "initial": 0.25})).history
    assert history["cylinder.y"] == pytest.approx(0.25 + exact(history["time"]), abs=1e-10)


def test_a_body_falls_onto_a_stop_rests_and_leaves_when_it_is_pulled(alula):
    history = alula.run(slider({"load": f"t < 2 ? -{HEAVY} : {HEAVY}", "limits": [-0.3, 0.2]})).history
    t, y = history["time"], history["cylinder.y"]
    exact = np.where(t < 2, np.maximum(-t ** 2 / 2, -0.3), np.minimum(-0.3 + (t - 2) ** 2 / 2, 0.2))
    assert y == pytest.approx(exact, abs=1e-4)
    assert np.all(y[(t > 0.8) & (t < 1.99)] == -0.3) and y.max() == 0.2


@pytest.mark.parametrize("scheme", ["ab2", "implicit"])
@pytest.mark.parametrize("density", [0, 0.5, 3])
def test_a_body_of_any_density_rests_on_a_stop_without_jitter(alula, density, scheme):
    body = {"density": density, "motion": {"y": {"limits": [-0.2, 0.2]}}}
    history = alula.run(cylinder(flow={"freestream": None, "gravity": [0, -2]}, bodies={"cylinder": body},
                                 time={"end": 3, "scheme": scheme})).history
    y = np.sign(1 - density) * history["cylinder.y"]
    assert np.all(np.diff(y) >= 0) and np.all(y[-50:] == 0.2)
    assert abs(history["cylinder.y_rate"][-50:]).max() < 1e-7
    assert history["iterations"][-50:].max() <= 2


def test_a_stop_between_free_bodies_keeps_their_momentum(alula):
    rider = {"shape": {"type": "circle", "diameter": 0.5}, "parent": "cylinder", "position": [1.2, 0],
             "mass": HEAVY / 2, "motion": {"y": {"initial_rate": 0.6, "limits": [-1, 0.3]}}}
    history = alula.run(merged(slider("free", end=1), {"bodies": {"rider": rider}})).history
    assert history["cylinder.y_rate"][-1] == pytest.approx(0.2, rel=1e-5)
    assert history["rider.y"][-1] == 0.3


def rotor(hub, **changes):
    def blade(sign):
        return {"shape": {"type": "plate", "length": 0.5}, "parent": "hub", "position": [0.4 * sign, 0],
                "angle": 90 - 70 * sign, "mass": 0.2, "inertia": 0.02}

    still = cylinder(flow={"freestream": None, "density": 2}, bodies={"cylinder": None}, grid={"spacing": 1 / 16})
    return merged(still, {"bodies": {"hub": {"motion": {"angle": hub}}, "a": blade(1), "b": blade(-1)}, **changes})


def test_a_bare_hub_reports_its_rotors_total_torque(alula):
    results = alula.run(rotor({"rate": 90}))
    history = results.history
    assert history["hub.total_torque"][-1] < -0.1
    assert history["hub.total_torque"][1:] == pytest.approx(-history["hub.angle_drive"][1:], rel=1e-3)
    assert history["hub.total_power"] == pytest.approx(history["hub.total_torque"] * np.pi / 2, rel=1e-9)
    assert history["hub.total_fx"] == pytest.approx(history["a.fx"] + history["b.fx"])
    assert set(results.snapshot()["bodies"]) == {"a", "b"}
    alula.command("check", "case.yaml", "--json")
    alula.command("plot", "case.out")


def test_a_load_turns_a_bare_hub_under_the_automatic_step(alula):
    """The hub has no size or mass of its own from which to estimate the speed that the load gives."""
    automatic = alula.run(rotor({"load": 1.5}, time={"step": None}))
    fixed = alula.run(rotor({"load": 1.5}), name="fixed")
    for results in automatic, fixed:
        assert all(np.isfinite(column).all() for column in results.history.values())
        assert results.summary["warnings"] == []
    assert automatic.history["hub.angle"][-1] == pytest.approx(fixed.history["hub.angle"][-1], rel=0.002)


def test_joints_give_the_same_on_two_ranks_and_across_a_resume(alula):
    flapping = {"motion": {"angle": {"stiffness": "0.02*(1 + t)", "load": "-q^3", "limits": [-3, 3]}}}
    case = merged(rotor({"load": "1.5*cos(8*t) - 0.1*rate"}, time={"end": 1, "step": 0.01}),
                  {"bodies": {"a": flapping, "b": {"motion": {"x": {"rate": "t"}}}}})
    straight = alula.run(case, name="straight").history
    assert (straight["a.angle"].min(), straight["a.angle"].max()) == pytest.approx((-3, 3))
    assert alula.run(case, name="two", ranks=2).history["hub.angle"] == pytest.approx(straight["hub.angle"], abs=1e-5)
    alula.run(case, "--set", "time.end=0.37")
    resumed = alula.run(case, "--resume").history
    assert all(np.array_equal(resumed[name], straight[name]) for name in straight)


@pytest.mark.parametrize("case, words", [
    (slider({"limits": [0.1, 0.2]}), "leave out the start"),
    (slider({"stiffness": "cos(t)"}), "must not be negative"),
    (slider({"stiffness": "q"}), "unknown name 'q'"),
    (slider({"rate": 1, "limits": [0, 1]}), "does not apply to the rate form"),
    (rotor("t", grid={"follow": "hub"}), "follow one that it carries"),
    (cylinder(bodies={"hub": {"angle": 3}}), "hub.shape is missing"),
])
def test_a_joint_that_makes_no_sense_is_refused(alula, case, words):
    assert words in alula.command("check", alula.write_case(case), status=2).stderr

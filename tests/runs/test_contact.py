"""Bodies that touch in a fluid. tests/simulation/test_contact_in_vacuum.c has the mechanics alone."""
import numpy as np
import pytest

from harness import merged

FREE = {"x": "free", "y": "free", "angle": "free"}
DISC = {"shape": {"type": "circle", "diameter": 1}, "density": 2, "motion": FREE}


def box(bodies, **changes):
    return merged({
        "flow": {"viscosity": 0.05, "gravity": [0, -1]},
        "grid": {"x": [-2, 2], "y": [0, 3], "spacing": 1 / 12, "boundary": "walls"},
        "time": {"end": 2},
        "contact": {"friction": 0.5},
        "bodies": bodies}, changes)


def pile(density):
    places = [-0.5, 0.5], [0.5, 0.5], [0, 0.5 + 0.75**0.5]
    return {name: DISC | {"position": place, "density": density} for name, place in zip("abc", places)}


@pytest.mark.parametrize("density", [0, 1.01, 1000])
def test_a_pile_stays_at_rest_on_its_contacts(alula, density):
    """The first steps close gaps of rounding. Light discs lie on the floor when gravity points up."""
    gravity = np.sign(density - 1)
    history = alula.run(box(pile(density), flow={"gravity": [0, -float(gravity)]})).history
    settled = history["time"] > 0.2
    weight = abs(density - 1) * np.pi / 4
    assert max(np.abs(history[f"{name}.{axis}_rate"][settled]).max() for name in "abc" for axis in "xy") < 1e-6
    assert history["c.contact_fy"][settled] == pytest.approx(weight, rel=0.005)
    assert abs(history["c.fy"][-1]) < 1e-5 * weight


def test_a_disc_lands_and_the_floor_takes_over_from_the_fluid(alula):
    history = alula.run(box({"disc": DISC | {"position": [0, 1], "density": 5}}, time={"end": 12})).history
    assert history["disc.y"].min() > -0.5 - 0.02 / 12
    assert history["disc.y_rate"].max() < 1e-6
    assert history["disc.y"][-1] == pytest.approx(-0.5, abs=1e-4)
    assert history["disc.contact_fy"][-1] == pytest.approx(np.pi, rel=1e-3)


def squeeze(cells, bottom="wall"):
    """A disc that nears the floor at a speed of 0.2, in creeping flow."""
    disc = {"shape": DISC["shape"], "position": [0.013, 0.7], "motion": {"y": "-0.2*t"}}
    sides = {"left": "wall", "right": "wall", "top": "wall", "bottom": bottom}
    return box({"disc": disc}, flow={"viscosity": 1}, time={"end": 0.98, "step": 0.004}, contact={"roughness": 0.001},
               grid={"spacing": 1 / cells, "boundary": sides})


@pytest.mark.parametrize("cells", [16, 32])
def test_a_film_resists_as_jeffrey_and_onishi_found(alula, cells):
    history = alula.run(squeeze(cells)).history
    gap = 0.2 + history["disc.y"]
    xi = np.arccosh(1 + 2 * gap)
    ratio = history["disc.fy"] / (0.2 * 4 * np.pi / (xi - np.tanh(xi)))
    assert ratio[gap < 0.1] == pytest.approx(1, abs=0.16)
    assert ratio[-1] == pytest.approx(1, abs=0.06)
    assert not history["disc.contact_fy"].any()


def test_a_slip_side_squeezes_a_film_as_a_mirrored_disc_does(alula):
    half = squeeze(16, "slip")
    image = half["bodies"]["disc"] | {"position": [0.013, -0.7], "motion": {"y": "0.2*t"}}
    whole = merged(half, {"grid": {"y": [-3, 3], "boundary": "walls"}, "bodies": {"image": image}})
    one, two = (alula.run(case, name=name).history["disc.fy"] for name, case in [("half", half), ("whole", whole)])
    assert one[10:] == pytest.approx(two[10:], rel=0.05)


def test_a_film_takes_the_rebound_from_a_light_disc_but_not_a_heavy_one(alula):
    def rebound(density):
        disc = DISC | {"position": [0, 0.8], "density": density, "motion": {"y": {"initial_rate": -1}}}
        case = box({"disc": disc}, flow={"gravity": [0, 0]}, contact={"restitution": 0.8}, time={"end": 0.6})
        return alula.run(case, name=f"density{density}").history["disc.y_rate"].max()

    assert rebound(1e5) == pytest.approx(0.8, rel=0.002)
    assert 0.2 < rebound(60) < 0.6
    assert rebound(3) < 0.01


def test_a_sliding_floor_drags_a_heavy_disc_until_it_rolls(alula):
    case = box({"disc": DISC | {"position": [-1, 0.5], "density": 1e5}}, flow={"walls": {"bottom": 0.6}})
    assert alula.run(case).history["disc.x_rate"][-1] == pytest.approx(0.6 / 3, rel=1e-3)


def test_discs_meet_across_a_periodic_side(alula):
    bodies = {"a": DISC | {"position": [1.3, 1], "density": 1e5, "motion": {"x": {"initial_rate": 1}}},
              "b": DISC | {"position": [-1.4, 1], "density": 1e5}}
    history = alula.run(box(bodies, flow={"gravity": [0, 0]}, grid={"boundary": "periodic"}, time={"end": 0.6},
                            contact={"restitution": 1, "friction": 0})).history
    assert [history["a.x_rate"][-1], history["b.x_rate"][-1]] == pytest.approx([0, 1], abs=2e-3)


def mixture(**changes):
    strip = {"shape": {"type": "plate", "length": 1.6}, "position": [-2, 0.6], "beam": {"bending": 30, "mass": 0.2}}
    brick = DISC | {"shape": {"type": "rectangle", "width": 0.8, "height": 0.5}, "position": [0.9, 0.4], "angle": 15}
    bodies = {"strip": strip, "disc": DISC | {"position": [-1, 1.1], "density": 20}, "brick": brick | {"density": 30}}
    return merged(box(bodies, flow={"viscosity": 0.01}, time={"end": 1, "step": 0.02}), changes)


@pytest.mark.parametrize("changes", [
    {}, {"coupling": {"method": "explicit", "passes": 2}}, {"time": {"scheme": "implicit"}},
    {"coupling": {"no_slip": "plain"}}], ids=["exact", "explicit", "implicit", "plain"])
def test_contact_is_the_same_on_any_ranks_and_across_a_resume(alula, changes):
    case = mixture(**changes)
    whole = alula.run(case).history
    assert whole["brick.contact_fy"].any() and np.any(whole["disc.contact_fy"] != 0)
    alula.run(case, "--set", "time.end=0.8", name="parts")
    parts = alula.run(case, "--resume", name="parts").history
    assert all(np.array_equal(whole[column], parts[column]) for column in whole)
    for ranks in (2, 3) if not changes else (2,):
        shared = alula.run(case, name=f"ranks{ranks}", ranks=ranks).history
        for column in "strip.tip_y", "disc.y", "disc.angle_rate", "brick.angle", "brick.contact_fy":
            assert shared[column] == pytest.approx(whole[column], abs=1e-4 * np.abs(whole[column]).max())


def test_a_flap_that_is_driven_shut_has_no_false_load(alula):
    flap = {"shape": {"type": "plate", "length": 0.3}, "parent": "wing", "position": {"surface": "upper", "at": 0.5},
            "angle": 40, "motion": {"angle": "-20*(1 - cos(pi*min(t, 1)))"}}
    history = alula.run({
        "flow": {"reynolds": 200, "freestream": [1, 0]}, "time": {"end": 1.5},
        "grid": {"x": [-0.3, 1.7], "y": [-0.6, 0.6], "spacing": 0.02},
        "bodies": {"wing": {"shape": {"type": "naca", "code": "0012"}}, "flap": flap}}).history
    assert np.abs(history["flap.fy"][history["time"] > 1]).max() < 0.15


def test_without_contact_the_message_names_the_key(alula):
    falling = {"disc": DISC | {"position": [0, 1]}}
    for name, bodies in ("wall", falling), ("pair", {"disc": DISC | {"position": [0, 2]},
                                                     "post": {"shape": DISC["shape"], "position": [0, 0.8]}}):
        assert "set contact to {" in alula.run(box(bodies, contact=None, time={"end": 9}), name=name, status=3).stderr


RAM = {"shape": {"type": "rectangle", "width": 2, "height": 0.5}, "position": [0, 1.5], "motion": {"y": "-0.4*t"}}


@pytest.mark.parametrize("bodies, command, words", [
    ({"disc": DISC | {"position": [0, 0.49]}}, "check", "'disc' starts inside a wall"),
    ({"a": DISC | {"position": [0, 1]}, "b": DISC | {"position": [0.99, 1]}}, "check", "until they only touch"),
    ({"ram": RAM | {"motion": {"y": "-t"}}}, "check", "cannot stop a motion that is prescribed"),
    ({"ram": RAM, "disc": DISC | {"position": [0, 0.5]}}, "run", "no driven body crushes"),
])
def test_an_overlap_that_contact_cannot_mend_is_named(alula, bodies, command, words):
    errors = alula.command(command, alula.write_case(box(bodies)), status=2 if command == "check" else 3).stderr
    assert errors.count(words) == 1

"""The Gymnasium environment. Debian 12 has no Gymnasium, so this runs on conda-forge's libraries."""
from importlib.util import find_spec

import numpy as np
import pytest

from alula import InputError
from harness import cylinder

pytestmark = [pytest.mark.skipif(not find_spec("gymnasium"), reason="needs Gymnasium"),
              pytest.mark.filterwarnings("ignore")]

CASE = cylinder(inputs={"spin": 0}, coupling={"cache": "none"},
                bodies={"cylinder": {"motion": {"angle": {"rate": "spin"}}}})


def make(inputs=None, probes=("cl", ("v", [[1, 0], [1.5, 0.2]])), **options):
    from alula.environment import Environment
    return Environment(CASE, inputs or {"spin": (-50, 150)}, probes, lambda sim: -sim.values["cd"], **options)


def test_gymnasiums_own_checker_passes():
    from gymnasium.utils.env_checker import check_env
    check_env(make(steps=2), skip_render_check=True)


def test_an_episode_starts_late_earns_the_mean_and_is_truncated():
    environment = make(steps=5, start=0.2)
    first, info = environment.reset()
    assert info["time"] == pytest.approx(0.2) and first.shape == (3,)
    observation, reward, terminated, truncated, _ = environment.step([0.5])
    assert environment.simulation.values["cylinder.angle_rate"] == pytest.approx(100)
    assert reward == pytest.approx(-environment.simulation.values["cd"], rel=0.1)
    assert (terminated, truncated) == (False, False)
    assert environment.step([0.5])[3]
    assert np.array_equal(environment.reset()[0], first)
    assert np.array_equal(environment.step([0.5])[0], observation)


def test_a_blow_up_ends_the_episode_and_not_the_training():
    environment = make({"spin": (0, 1e5)}, steps=15)
    environment.reset()
    _, reward, terminated, _, info = environment.step([1])
    assert (reward, terminated) == (-100, True) and "blew up" in info["failure"]
    environment.reset()
    assert not environment.step([-1])[2]


@pytest.mark.parametrize("options, words", [
    ({"inputs": ["turn"]}, "no input 'turn'"), ({"probes": ["v"]}, "no column 'v'"),
    ({"start": 0.4}, "not before time.end")])
def test_a_wrong_name_or_time_is_refused(options, words):
    with pytest.raises(InputError, match=words):
        make(**options)

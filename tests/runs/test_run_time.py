"""The estimate of a run's time follows the work that the run does, which is counted in flow solves."""
import json

import pytest

from harness import merged

CAVITY = {
    "flow": {"reynolds": 100, "walls": {"top": 1}},
    "grid": {"x": [0, 1], "y": [0, 1], "spacing": "1/64", "boundary": "walls"},
    "time": {"step": 0.005, "end": 0.05},
}
POST = {"shape": {"type": "circle", "diameter": 0.3}, "position": [0.5, 0.6]}


@pytest.mark.parametrize("changes", [{"bodies": {"post": POST}}, {"time": {"scheme": "implicit"}}])
def test_the_estimate_of_a_walled_case_grows_as_its_flow_solves_do(alula, changes):
    def seconds_per_solve(case):
        estimate = json.loads(alula.command("check", alula.write_case(case), "--json").stdout)
        return estimate["seconds"] / alula.run(case, "--overwrite").summary["flow_solves"]

    assert 0.5 < seconds_per_solve(merged(CAVITY, changes)) / seconds_per_solve(CAVITY) < 2

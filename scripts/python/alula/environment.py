"""A Gymnasium environment, for learning to control a flow. Only this module needs the gymnasium package."""
from __future__ import annotations

import os
from typing import Any, Callable, Mapping, Sequence, Tuple, Union

import gymnasium
import numpy as np
from numpy.typing import ArrayLike

from .library import InputError, NumericalError
from .simulation import Simulation
from .tables import Array

# A column of the history, or a field at one point or several.
Probe = Union[str, Tuple[str, ArrayLike]]


class Environment(gymnasium.Env):  # type: ignore[misc]  # where gymnasium is absent, its classes have no types
    """Each action sets the inputs, and holds them for `steps` steps of the simulation.

    `inputs` gives each one's least and greatest value, or is a list of names whose range is -1 to 1. An action's
    entries run from -1 to 1 over those ranges. An observation holds the `probes`, in order. `reward` is called after
    every step of the simulation, and an action earns the mean over time. Episodes start from the flow at the time
    `start`, which is computed once, and are truncated at time.end. A blow-up ends one, with `failure_reward`.
    """
    metadata: dict[str, Any] = {"render_modes": []}

    def __init__(self, case: str | os.PathLike[str] | Mapping[str, Any],
                 inputs: Sequence[str] | Mapping[str, tuple[float, float]], probes: Sequence[Probe],
                 reward: Callable[[Simulation], float], *, steps: int = 1, start: float = 0,
                 failure_reward: float = -100, settings: Mapping[str, object] | None = None, comm: Any = None) -> None:
        ranges = dict(inputs) if isinstance(inputs, Mapping) else {name: (-1.0, 1.0) for name in inputs}
        if steps < 1 or not ranges or not probes:
            raise InputError("an environment needs an input, a probe, and at least one step for each action")
        self.simulation = Simulation(case, settings, comm=comm)
        self._ranges, self._probes, self._reward = ranges, list(probes), reward
        self._steps, self._failure_reward = steps, failure_reward
        self._check_names()
        self.simulation.run(until=start)
        if self.simulation.finished:
            raise InputError(f"episodes would start at {start}, which is not before time.end; raise that")
        self._start = self.simulation.save()
        self._observation = self._observe()
        if not np.isfinite(self._observation).all():
            raise InputError("a probe lies off the grid; move it")
        self.action_space = gymnasium.spaces.Box(-1, 1, (len(ranges),), np.float32)
        self.observation_space = gymnasium.spaces.Box(-np.inf, np.inf, self._observation.shape, np.float64)

    def _check_names(self) -> None:
        for name, (low, high) in self._ranges.items():
            if name not in self.simulation.inputs:
                raise InputError(f"the case has no input '{name}'; declare it under `inputs`")
            if not -np.inf < low < high < np.inf:
                raise InputError(f"input '{name}' has the range {low} to {high}; give a finite one, the least first")
        for probe in self._probes:
            if isinstance(probe, str) and probe not in self.simulation.values:
                raise InputError(f"the history has no column '{probe}'; for a field, give (name, points)")

    def _observe(self) -> Array:
        sim = self.simulation
        return np.concatenate([np.ravel(sim.values[probe] if isinstance(probe, str) else sim.probe(*probe))
                               for probe in self._probes])

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Array, dict[str, Any]]:
        super().reset(seed=seed)
        self.simulation.restore(self._start)
        self._observation = self._observe()
        return self._observation.copy(), {"time": self.simulation.time}

    def step(self, action: ArrayLike) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        sim = self.simulation
        shares = (np.clip(np.asarray(action, dtype=float).ravel(), -1, 1) + 1) / 2
        if len(shares) != len(self._ranges):
            raise InputError(f"the action has {len(shares)} entries, for {len(self._ranges)} inputs")
        for share, (name, (low, high)) in zip(shares, self._ranges.items()):
            sim.inputs[name] = low + share * (high - low)
        start, earned = sim.time, 0.0
        try:
            for _ in range(self._steps):
                before = sim.time
                sim.step()
                earned += float(self._reward(sim)) * (sim.time - before)
        except NumericalError as failure:
            info = {"time": sim.time, "failure": str(failure)}
            return self._observation.copy(), float(self._failure_reward), True, False, info
        self._observation = self._observe()
        return self._observation.copy(), earned / (sim.time - start), False, sim.finished, {"time": sim.time}

    def close(self) -> None:
        self.simulation.close()

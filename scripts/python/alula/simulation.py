"""A simulation that a program steps, reads and steers."""
from __future__ import annotations

import ctypes
import json
import math
import numbers
import os
import warnings
import weakref
from pathlib import Path
from types import TracebackType
from typing import Any, Iterator, Mapping, MutableMapping, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from .library import InputError, LevelGeometry, Options, check, decode, load
from .tables import Array


class SimulationWarning(UserWarning):
    """A warning that `alula run` would print."""


def plain(value: object) -> object:
    """What JSON has no spelling for."""
    if isinstance(value, (np.ndarray, np.generic)):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    raise InputError(f"a case cannot hold a {type(value).__name__}; use numbers, text, lists and dictionaries")


def as_yaml(value: object) -> str:
    return json.dumps(value, default=plain, ensure_ascii=False)


def encode(text: str) -> bytes:
    if not isinstance(text, str) or "\0" in text:
        raise InputError(f"{text!r} is not a name")
    return text.encode()


def as_number(value: Any, what: str) -> float:
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{what} is {value!r}; give a number") from None


def as_integer(value: Any, what: str) -> int:
    if not isinstance(value, numbers.Integral):
        raise InputError(f"{what} is {value!r}; give an integer")
    return int(value)


def as_path(value: Any, what: str) -> bytes:
    if not isinstance(value, (str, bytes, os.PathLike)) or b"\0" in os.fsencode(value):
        raise InputError(f"{what} is {value!r}, which is not a path")
    return os.fsencode(value)


def address_of(comm: Any) -> int:
    from mpi4py import MPI
    if not isinstance(comm, MPI.Intracomm):
        raise InputError(f"comm is a {type(comm).__name__}; give one of mpi4py's, such as MPI.COMM_WORLD")
    return int(MPI._addressof(comm))


class Owner:
    """Stands for memory in the library, so it cannot be copied or pickled."""

    def __reduce_ex__(self, protocol: object) -> NoReturn:
        raise TypeError("a simulation and its states cannot be copied or pickled; use save() and restore(), make "
                        "another Simulation, or keep numbers by dict(sim.values) and dict(sim.inputs)")


class Handle(Owner):
    """Owns an AlulaSimulation. One that is dropped is closed then, or when the interpreter ends."""

    def __init__(self, options: Options) -> None:
        self.library = load()
        self._pointer = ctypes.c_void_p()
        check(self.library.alula_create(options, ctypes.byref(self._pointer)))
        self._finalizer = weakref.finalize(self, self.library.alula_destroy, self._pointer)

    @property
    def pointer(self) -> ctypes.c_void_p:
        if not self._finalizer.alive:
            raise InputError("the simulation is closed")
        return self._pointer

    def close(self) -> None:
        check(self._finalizer() or 0)


class Inputs(Owner, MutableMapping[str, float]):
    """The case's `inputs`. A value that is set takes effect in the next step."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        count = handle.library.alula_input_count(handle.pointer)
        self._names = [decode(handle.library.alula_input_name(handle.pointer, n)) for n in range(count)]

    def __getitem__(self, name: str) -> float:
        if name not in self._names:
            raise KeyError(name)
        value = ctypes.c_double()
        check(self._handle.library.alula_get_input(self._handle.pointer, encode(name), ctypes.byref(value)))
        return value.value

    def __setitem__(self, name: str, value: float) -> None:
        number = as_number(value, f"input {name!r}")
        check(self._handle.library.alula_set_input(self._handle.pointer, encode(name), number))

    def __delitem__(self, name: str) -> None:
        raise InputError("an input cannot be removed")

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def __repr__(self) -> str:
        return repr(dict(self))


class Values(Owner, Mapping[str, float]):
    """The last row of the history, which changes with each step. `dict(values)` keeps a copy."""

    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        count = handle.library.alula_value_count(handle.pointer)
        self._columns = {decode(handle.library.alula_value_name(handle.pointer, n)): n for n in range(count)}

    def __getitem__(self, name: str) -> float:
        return float(self._handle.library.alula_values(self._handle.pointer)[self._columns[name]])

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __repr__(self) -> str:
        return repr(dict(self))


class State(Owner):
    """What Simulation.save returns. It lives in memory, and serves only the simulation that saved it."""

    def __init__(self, handle: Handle) -> None:
        self.pointer = ctypes.c_void_p()
        check(handle.library.alula_save(handle.pointer, ctypes.byref(self.pointer)))
        weakref.finalize(self, handle.library.alula_state_destroy, self.pointer)


class Simulation(Owner):
    """A case, set up at time 0.

    `case` is a file's path or a dictionary, and `settings` change it by dotted keys, as --set does. With `output`, the
    directory gets all that `alula run` writes; `overwrite` and `resume` are its flags. `comm` is mpi4py's, and by
    default the whole job. On several ranks, all of them make the same calls, and get the same results.

    Errors are InputError, NumericalError and OSError.
    """

    def __init__(self, case: str | os.PathLike[str] | Mapping[str, Any], settings: Mapping[str, object] | None = None,
                 output: str | os.PathLike[str] | None = None, comm: Any = None, *, overwrite: bool = False,
                 resume: bool = False, verbose: bool = False) -> None:
        if not isinstance(settings, (Mapping, type(None))):
            raise InputError(f"settings is a {type(settings).__name__}; give a dictionary, as {{'time.end': 5}}")
        words = [encode(f"{key}={as_yaml(value)}") for key, value in (settings or {}).items()]
        options = Options(size=ctypes.sizeof(Options), settings=(ctypes.c_char_p * len(words))(*words),
                          setting_count=len(words), overwrite=overwrite, resume=resume, verbose=verbose)
        if isinstance(case, Mapping):
            options.case_text = as_yaml(case).encode()
        else:
            options.case_path = as_path(case, "case")
        if output is not None:
            directory = Path(os.fsdecode(as_path(output, "output")))
            options.output = os.fsencode(directory.absolute())  # the program may change its directory
        if comm is not None:
            options.comm = address_of(comm)
        self._handle = Handle(options)
        self._library = self._handle.library
        self._warned = 0
        self._verbose = verbose
        self._inputs = Inputs(self._handle)
        self._values = Values(self._handle)
        self.dimension: int = self._library.alula_dimension(self._handle.pointer)
        self.levels: int = self._library.alula_level_count(self._handle.pointer)
        self._pass_on_warnings()

    def __enter__(self) -> Simulation:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None,
                 trace: TracebackType | None) -> None:
        self.close()

    def close(self) -> None:
        """Write the last checkpoint, snapshot and summary, if there is an output directory, and free the memory."""
        self._handle.close()

    def _pass_on_warnings(self) -> None:
        while not self._verbose and (text := self._library.alula_warning(self._handle.pointer, self._warned)):
            self._warned += 1
            warnings.warn(decode(text).replace(" warning:", "", 1), SimulationWarning, stacklevel=3)

    @property
    def inputs(self) -> Inputs:
        """Assigning a mapping sets the inputs that it names: all of them, or none if one is refused."""
        return self._inputs

    @inputs.setter
    def inputs(self, values: Mapping[str, float]) -> None:
        if not isinstance(values, Mapping):
            raise InputError(f"inputs cannot be a {type(values).__name__}; give a dictionary of names and values")
        before = dict(self._inputs)
        try:
            self._inputs.update(values)
        except InputError:
            self._inputs.update(before)
            raise

    @property
    def values(self) -> Values:
        return self._values

    @property
    def time(self) -> float:
        return self.values["time"]

    @property
    def finished(self) -> bool:
        """Whether it has reached time.end."""
        return bool(self._library.alula_is_finished(self._handle.pointer))

    def _require_same(self, what: str, number: float) -> None:
        check(self._library.alula_require_same(self._handle.pointer, encode(what), as_number(number, what)))

    def step(self, count: int = 1) -> None:
        """Take steps, which may pass time.end. Ctrl-C interrupts between two of them, and leaves all sound."""
        if count != 1:
            self._require_same("the number of steps", count)
        if as_integer(count, "the number of steps") < 0:
            raise InputError(f"cannot take {count} steps; to go back, restore a saved state")
        try:
            for _ in range(count):
                check(self._library.alula_step(self._handle.pointer, 1))
        finally:
            self._pass_on_warnings()

    def run(self, until: float | None = None) -> None:
        """Step to time.end, or until the time is `until` or just past it."""
        if until is not None:
            until = as_number(until, "until")
            self._require_same("the time to run until", until)
            if not math.isfinite(until):
                raise InputError(f"cannot run until t = {until}; give a finite time")
        while not (self.finished if until is None else self.time >= until * (1 - 1e-12)):
            self.step()

    def probe(self, field: str, points: ArrayLike) -> Array:
        """A field at points, whose coordinates run along the last axis. It is NaN off the grid.

        In 3-D "vorticity" has a last axis for its components, which are also "vorticity_x", "_y" and "_z".
        """
        if field == "vorticity" and self.dimension == 3:
            return np.stack([self.probe(f"vorticity_{axis}", points) for axis in "xyz"], axis=-1)
        try:
            places = np.ascontiguousarray(points, dtype=float)
        except (TypeError, ValueError):
            raise InputError(f"the points are not an array of numbers; give {self.dimension} for each") from None
        if places.shape[-1:] != (self.dimension,):
            raise InputError(f"the points have the shape {places.shape}; give {self.dimension} coordinates for each")
        values = np.empty(places.shape[:-1])
        check(self._library.alula_probe(self._handle.pointer, encode(field), places.ctypes.data, values.size,
                                        values.ctypes.data))
        return values

    def _geometry(self, level: int) -> LevelGeometry:
        if not 0 <= as_integer(level, "the level") < self.levels:  # ctypes would wrap a large one round
            raise InputError(f"the grid has no level {level}; its levels are 0 to {self.levels - 1}")
        geometry = LevelGeometry()
        check(self._library.alula_level(self._handle.pointer, level, ctypes.byref(geometry)))
        return geometry

    def field(self, name: str, level: int = 0) -> Array:
        """A copy of a field on a level's vertices, indexed as in a snapshot: by z if it is 3-D, y, and then x."""
        if name == "vorticity" and self.dimension == 3:
            return np.stack([self.field(f"vorticity_{axis}", level) for axis in "xyz"], axis=-1)
        values = np.empty(self._geometry(level).vertices[:self.dimension][::-1])
        check(self._library.alula_field(self._handle.pointer, encode(name), level, values.ctypes.data, values.size))
        return values

    def coordinates(self, level: int = 0) -> tuple[Array, ...]:
        """The x, the y and any z of those vertices, where the grid now is."""
        grid = self._geometry(level)
        return tuple(grid.origin[axis] + grid.spacing[axis] * np.arange(grid.vertices[axis], dtype=float)
                     for axis in range(self.dimension))

    def save(self) -> State:
        """The whole state, inputs included."""
        return State(self._handle)

    def restore(self, state: State) -> None:
        """Go to a saved state, even after a NumericalError. The steps from there repeat bit for bit."""
        if not isinstance(state, State):
            raise InputError(f"cannot restore a {type(state).__name__}; give what save() returned")
        check(self._library.alula_restore(self._handle.pointer, state.pointer))

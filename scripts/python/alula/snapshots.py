"""The flow and the bodies at one time, from an HDF5 snapshot."""
from __future__ import annotations

from contextlib import contextmanager
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any, Iterator, NamedTuple

import h5py
import numpy as np

from .tables import Array, ResultsError

SNAPSHOT_FORMAT = 1
VORTICITY_COMPONENTS = ("vorticity_x", "vorticity_y", "vorticity_z")


class Box(NamedTuple):
    """In the order of Matplotlib's `extent`."""
    left: float
    right: float
    bottom: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom


@dataclass(frozen=True)
class Level:
    """The vertices of one of the nested grids, and the names of the fields stored on them."""
    x: Array
    y: Array
    fields: frozenset[str]
    z: Array | None = None  # in 3-D

    @property
    def axes(self) -> tuple[Array, ...]:
        return (self.x, self.y) if self.z is None else (self.x, self.y, self.z)

    @property
    def box(self) -> Box:
        return Box(self.x[0], self.x[-1], self.y[0], self.y[-1])


@dataclass(frozen=True)
class Body:
    """body["outline"], body["cp"] and so on are the datasets of its group."""
    name: str
    closed: bool
    datasets: dict[str, Array]

    def __getitem__(self, name: str) -> Array:
        return self.datasets[name]

    def __contains__(self, name: str) -> bool:
        return name in self.datasets

    @property
    def solid(self) -> bool:
        """Closed, with no pressure on its inner side. A membrane has fluid there."""
        return self.closed and not ("cp" in self and np.isfinite(self["cp"][:, 1]).any())

    @property
    def faces(self) -> Array:
        """A 3-D body's triangles, indexed [triangle, corner, axis]."""
        faces: Array = self["vertices"][self["triangles"].astype(int)]
        return faces


def read_level(group: h5py.Group) -> Level:
    origin = group.attrs["origin"]
    dimension = len(origin)
    counts = next((dataset.shape[:dimension] for dataset in group.values()), (1,) * dimension)[::-1]
    cell = np.broadcast_to(group.attrs.get("cell", np.ravel(group.attrs["spacing"])[0]), dimension)
    x, y, *z = (low + width * np.arange(count) for low, width, count in zip(origin, cell, counts))
    fields = {*group, "speed"} if all(name in group for name in "uvw"[:dimension]) else set(group)
    if z and "vorticity" in fields:
        fields.update(VORTICITY_COMPONENTS)
    return Level(x, y, frozenset(fields), *z)


def read_body(key: str, group: h5py.Group) -> Body:
    name = group.attrs.get("name", key)
    datasets = {label: np.asarray(dataset, dtype=float) for label, dataset in group.items()}
    text = name.decode(errors="replace") if isinstance(name, bytes) else name
    return Body(text, bool(group.attrs["closed"]), datasets)


def interpolate_rows(values: Array, known: Array, wanted: Array) -> Array:
    place = np.interp(wanted, known, np.arange(len(known)))
    below = np.minimum(place.astype(int), len(known) - 2)
    weight = (place - below)[:, None]
    blend: Array = (1 - weight) * values[below] + weight * values[below + 1]
    return blend


class Snapshot:
    """Holds the grids and the bodies; a field is read from the file each time it is asked for."""
    axis_names = "xy"  # of a picture's width and height
    place = ""  # where a slice was cut

    def __init__(self, path: str | Path) -> None:
        self.path = Path(path)
        with self._open() as file:
            if file.attrs["format"] != SNAPSHOT_FORMAT:
                raise ResultsError(f"{path}: has format {file.attrs['format']}; plot it with the Alula that wrote it")
            self.time = float(file.attrs["time"])
            self.step = int(file.attrs["step"])
            self.reference_length = float(file.attrs["reference_length"])
            self.reference_velocity = float(file.attrs["reference_velocity"])
            self.viscosity = float(file.attrs["viscosity"])
            self.density = float(file.attrs.get("density", 1))
            self.freestream: Array = np.asarray(file.attrs["freestream"], dtype=float)
            count = sum(name.startswith("level") for name in file)
            self.levels = [read_level(file[f"level{index}"]) for index in range(count)]
            bodies = (read_body(key, group) for key, group in file.get("bodies", {}).items())
            self.bodies = {body.name: body for body in bodies}

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        # Unlocked, since many cluster file systems have no locks and a snapshot never changes.
        try:
            with h5py.File(self.path, "r", locking=False) as file:
                yield file
        except (OSError, KeyError, RuntimeError) as error:
            raise ResultsError(f"{self.path}: cannot be read as a snapshot; it may be damaged or incomplete") from error

    @property
    def dimension(self) -> int:
        return len(self.freestream)

    @property
    def fields(self) -> frozenset[str]:
        """The stored fields, `speed` if the velocity is among them, and in 3-D the components of the vorticity."""
        return self.levels[0].fields if self.levels else frozenset()

    def field(self, name: str, level: int = 0) -> Array:
        """A field on one level's vertices, indexed [y, x] or [z, y, x]. A 3-D vorticity has its components last."""
        return self.part(name, level, ...)

    def part(self, name: str, level: int, index: Any) -> Array:
        """What NumPy's `index` takes of a field. No more than that is read."""
        if name not in self.fields:
            raise ResultsError(f"{self.path}: holds no {name}; it has {', '.join(sorted(self.fields)) or 'no fields'}")
        if name == "speed":
            speed: Array = reduce(np.hypot, (self.part(each, level, index) for each in "uvw"[:self.dimension]))
            return speed
        if name in VORTICITY_COMPONENTS:
            return self.part("vorticity", level, index)[..., VORTICITY_COMPONENTS.index(name)]
        with self._open() as file:
            return np.asarray(file[f"level{level}"][name][index], dtype=float)

    def sample(self, name: str, x: Array, y: Array) -> Array:
        """A field on the grid x × y, indexed [y, x]: bilinear on the finest level that holds each point, else NaN."""
        if self.dimension == 3:
            raise ResultsError(f"{self.path}: is 3-D; take a plane of it with alula.Slice")
        x, y = np.atleast_1d(x), np.atleast_1d(y)
        result = np.full((len(y), len(x)), np.nan)
        for index, level in enumerate(self.levels):
            columns = (x >= level.x[0]) & (x <= level.x[-1])
            rows = (y >= level.y[0]) & (y <= level.y[-1])
            window = np.ix_(rows, columns)
            unset = np.isnan(result[window])
            if unset.any():
                at_rows = interpolate_rows(self.field(name, index), level.y, y[rows])
                result[window] = np.where(unset, interpolate_rows(at_rows.T, level.x, x[columns]).T, result[window])
        return result

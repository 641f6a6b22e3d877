"""Running the executable that $ALULA names, under $MPIEXEC if on several ranks, and reading what it writes.

    def test_drag(alula):
        results = alula.run(cylinder(), "--set", "flow.reynolds=20", ranks=2)
        assert results.history["cd"][-1] > 0
"""
import copy
import csv
import json
import os
import shlex
import signal
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import yaml

ROOT = Path(__file__).resolve().parents[2]
EXECUTABLE = str(Path(os.environ.get("ALULA", ROOT / "build" / "alula")).resolve())
MPIEXEC = shlex.split(os.environ.get("MPIEXEC", "mpiexec"))
TIMEOUT = 300

# Lets Open MPI run more ranks than cores, as root, on one machine.
MPI_ENVIRONMENT = dict(line.split("=", 1) for line in (ROOT / "tests" / "support" / "mpi.env").read_text().splitlines()
                       if line[:1].isupper())


def merged(case, changes):
    """A copy of a case with some keys changed, mapping by mapping. A value of None removes its key."""
    result = copy.deepcopy(case)
    for key, value in changes.items():
        if value is None:
            result.pop(key, None)
        elif isinstance(value, dict) and isinstance(result.get(key), dict):
            result[key] = merged(result[key], value)
        else:
            result[key] = copy.deepcopy(value)
    return result


def cylinder(**changes):
    """Twenty steps of a cylinder on 32 by 32 cells, changed as by merged()."""
    case = {
        "flow": {"reynolds": 40, "freestream": [1, 0]},
        "grid": {"x": [-1.5, 2.5], "y": [-2, 2], "spacing": 0.125, "levels": 3},
        "time": {"step": 0.02, "end": 0.4},
        "bodies": {"cylinder": {"shape": {"type": "circle", "diameter": 1}}},
    }
    return merged(case, changes)


def vortex(**changes):
    """Ten steps of a Lamb-Oseen vortex of unit circulation, which at time t has the core 4 * 0.01 * (t + 4)."""
    case = {
        "flow": {"viscosity": 0.01, "initial": {"vorticity": "exp(-(x^2 + y^2) / 0.16) / (0.16 * pi)"}},
        "grid": {"x": [-1.5, 1.5], "y": [-1.5, 1.5], "spacing": 0.0625, "levels": 3},
        "time": {"step": 0.02, "end": 0.2},
    }
    return merged(case, changes)


def read_rows(path):
    """A CSV file's rows, as dictionaries of text."""
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def read_columns(path):
    """A CSV file of numbers, as arrays by column name."""
    with open(path, newline="", encoding="utf-8") as file:
        names, *rows = csv.reader(file)
    return dict(zip(names, np.array(rows, dtype=float).reshape(len(rows), len(names)).T))


def read_hdf5(path):
    """A whole HDF5 file as nested dictionaries, with attributes and datasets side by side."""
    def read(group):
        items = {name: read(item) if isinstance(item, h5py.Group) else item[()] for name, item in group.items()}
        return {**group.attrs, **items}

    with h5py.File(path, "r") as file:
        return read(file)


def vertices(level):
    """The x and y of every vertex of a snapshot's level, shaped like its fields."""
    rows, columns = next(value.shape for value in level.values() if np.ndim(value) == 2)
    return np.meshgrid(level["origin"][0] + level["spacing"] * np.arange(columns),
                       level["origin"][1] + level["spacing"] * np.arange(rows))


def wait_until(condition, timeout=TIMEOUT):
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.005)


def has_open_files(pid):
    """False once a process has ended, and so has let go of its locks."""
    try:
        return bool(os.listdir(f"/proc/{pid}/fd"))
    except OSError:
        return False


def children_of(parent):
    """The name of each child process, by its id."""
    children = {}
    for stat in Path("/proc").glob("[0-9]*/stat"):
        try:
            head, _, tail = stat.read_text(errors="replace").rpartition(")")
            if int(tail.split()[1]) == parent:
                children[int(stat.parent.name)] = head.partition("(")[2]
        except (OSError, IndexError):
            pass
    return children


class Results:
    """A run's directory, read afresh at each use, and what the command printed."""

    def __init__(self, directory, process=None):
        self.directory = Path(directory)
        if process:
            self.status, self.stdout, self.stderr = process.returncode, process.stdout, process.stderr

    @property
    def history(self):
        return read_columns(self.directory / "history.csv")

    @property
    def probes(self):
        return read_columns(self.directory / "probes.csv")

    @property
    def summary(self):
        return json.loads((self.directory / "summary.json").read_text(encoding="utf-8"))

    @property
    def snapshots(self):
        return sorted((self.directory / "snapshots").glob("*.h5"))

    @property
    def files(self):
        """The contents of every file, by its path in the directory."""
        paths = (path for path in self.directory.rglob("*") if path.is_file())
        return {str(path.relative_to(self.directory)): path.read_bytes() for path in paths}

    def snapshot(self, index=-1):
        return read_hdf5(self.snapshots[index])


class Alula:
    """The command, run in one working directory. Leaving its `with` block kills whatever it left running."""

    def __init__(self, directory):
        self.directory = Path(directory)
        self.cache = self.directory / "cache"
        self.environment = {**MPI_ENVIRONMENT, **os.environ, "ALULA_CACHE": str(self.cache)}
        self.started = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.started:
            self.kill(process)

    def write_case(self, case, name="case"):
        """Write a dictionary or text as NAME.yaml, and return that file's name. A Path is returned as it is."""
        if isinstance(case, Path):
            return str(case)
        text = case if isinstance(case, str) else yaml.safe_dump(case, sort_keys=False, allow_unicode=True)
        (self.directory / f"{name}.yaml").write_text(text, encoding="utf-8")
        return f"{name}.yaml"

    def start(self, *arguments, ranks=1, environment=None, wrapper=(), **options):
        """Start a command and return its Popen. `wrapper` goes just before the executable."""
        launcher = [*MPIEXEC, "-n", str(ranks)] if ranks > 1 else []
        process = subprocess.Popen(
            [*launcher, *wrapper, EXECUTABLE, *map(str, arguments)], cwd=self.directory,
            env={**self.environment, **(environment or {})}, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
            stderr=subprocess.PIPE, encoding="utf-8", errors="replace", start_new_session=True, **options)
        self.started.append(process)
        return process

    def finish(self, process, status=0, timeout=TIMEOUT):
        """Wait for a started command, and check its exit status unless `status` is None."""
        stdout, stderr = process.communicate(timeout=timeout)
        assert status in (None, process.returncode), f"exit {process.returncode}, not {status}\n{stdout}\n{stderr}"
        return subprocess.CompletedProcess(process.args, process.returncode, stdout, stderr)

    def kill(self, process):
        """SIGKILL a started command and its ranks, which mpiexec puts in process groups of their own."""
        if process.poll() is None:
            ranks = self.ranks_of(process)
            for pid in [*ranks, process.pid]:
                try:
                    os.kill(pid, signal.SIGKILL)
                except ProcessLookupError:
                    pass
            process.communicate()
            wait_until(lambda: not any(map(has_open_files, ranks)))

    @staticmethod
    def ranks_of(process):
        """The process ids of a started command's children, or of theirs where MPICH puts a proxy in between."""
        return sorted(pid for child, name in children_of(process.pid).items()
                      for pid in (children_of(child) if name == "hydra_pmi_proxy" else [child]))

    def command(self, *arguments, status=0, timeout=TIMEOUT, **options):
        """Run any command to its end: alula.command("check", alula.write_case(case), "--json", ranks=2).stdout."""
        return self.finish(self.start(*arguments, **options), status, timeout)

    def run(self, case, *flags, name="case", **options):
        """Run a case, given as write_case takes it, into NAME.out. The options are those of command()."""
        process = self.command("run", self.write_case(case, name), "-o", f"{name}.out", *flags, **options)
        return Results(self.directory / f"{name}.out", process)

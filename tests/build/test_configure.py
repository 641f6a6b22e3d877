"""Configuring names the libraries that it will use, and refuses those that cannot work."""
import json
import os
import re
import shlex
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("ALULA", ROOT / "build" / "alula")).parent


def cached(name):
    """A setting of the build under test."""
    return re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]


@pytest.fixture(scope="module")
def configure(tmp_path_factory):
    """Configure with the tested build's libraries and some changes. The tests share a directory, to probe less."""
    build = tmp_path_factory.mktemp("build")
    usual = {name: cached(name) for name in ("CMAKE_C_COMPILER", "MPI_C_COMPILER", "PETSC_DIR", "PETSC_ARCH",
                                             "FFTW_MPI_LIBRARY", "CMAKE_C_FLAGS")}

    def run(**changes):
        options = [f"-D{name}={value}" for name, value in {**usual, "BUILD_TESTING": "OFF", **changes}.items()]
        process = subprocess.run([cached("CMAKE_COMMAND"), "-S", ROOT, "-B", build, *options], text=True,
                                 stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return process.returncode, " ".join(process.stdout.split())

    run.build = build
    return run


def shared_library(path, *inputs):
    subprocess.run([cached("CMAKE_C_COMPILER"), "-shared", "-o", path, f"-Wl,-soname,{path.name},--no-as-needed",
                    f"-Wl,-rpath,{path.parent}", *inputs, "-x", "c", os.devnull], check=True)
    return path


def test_the_libraries_in_use_are_named(configure):
    status, output = configure()
    assert status == 0, output
    for library in ("PETSc", "MPI", "FFTW", "HDF5"):
        named = re.search(rf"-- {library}: [^(]*\d+\.\d+[^(]*\(([^)]+)\)", output)
        assert named and Path(named[1]).exists(), output


def test_a_library_built_with_another_mpi_is_refused(configure, tmp_path):
    fftw = shared_library(tmp_path / "libfftw3_mpi.so", shared_library(tmp_path / "libmpich.so.99"))
    status, output = configure(FFTW_MPI_LIBRARY=fftw)
    assert status != 0
    assert "different MPIs" in output and f"FFTW ({fftw}) uses libmpich.so.99" in output


def test_a_serial_hdf5_is_refused(configure, tmp_path):
    (tmp_path / "H5pubconf.h").write_text("")
    status, output = configure(CMAKE_C_FLAGS=f"-I{tmp_path}")
    assert status != 0
    assert "is serial" in output and "HDF5_ROOT" in output


IEEE_PROBE = """
#include <float.h>
#include <math.h>
volatile double fraction = 0.25, zero = 0, tiny = DBL_MIN;
int main(void)
{
  const double x = fraction, quotient = zero / zero;
  volatile double smaller = tiny / 4;
  return ((x + 0x1.8p52) - 0x1.8p52 != 0) + 2 * !isnan(quotient) + 4 * (smaller == 0);
}
"""


def test_arithmetic_stays_ieee_whatever_the_site_s_flags(configure, tmp_path):
    flags = "-Ofast -ffast-math -funsafe-math-optimizations -ffinite-math-only"
    status, output = configure(CMAKE_C_FLAGS=flags)
    assert status == 0, output
    commands = json.loads((configure.build / "compile_commands.json").read_text())
    words = shlex.split(next(entry["command"] for entry in commands if entry["file"].endswith("floating_point.c")))
    (tmp_path / "probe.c").write_text(IEEE_PROBE)

    def faults(*command):
        subprocess.run([*command, tmp_path / "probe.c", "-o", tmp_path / "probe"], check=True)
        return subprocess.run([tmp_path / "probe"]).returncode

    assert faults(words[0], "-O2", *flags.split()) != 0
    assert faults(*words[:words.index("-o")]) == 0


def test_a_compiler_that_may_reorder_arithmetic_stops_the_build():
    guard = ROOT / "src" / "base" / "floating_point.c"
    process = subprocess.run([cached("CMAKE_C_COMPILER"), "-ffast-math", "-fsyntax-only", guard], text=True,
                             capture_output=True)
    assert process.returncode != 0 and "needs IEEE arithmetic" in process.stderr


def test_a_wrong_petsc_dir_does_not_fall_back_on_another_petsc(configure, tmp_path):
    status, output = configure(PETSC_DIR=tmp_path)
    assert status != 0
    assert f"PETSC_DIR={tmp_path}" in output and "petsc.pc" in output


def test_petsc_dir_wins_over_the_petsc_found_before(configure, tmp_path):
    (tmp_path / "lib" / "pkgconfig").mkdir(parents=True)
    (tmp_path / "lib" / "pkgconfig" / "petsc.pc").write_text(
        f"prefix={tmp_path}\nName: PETSc\nDescription: too old\nVersion: 3.12.4\n")
    status, output = configure(PETSC_DIR=tmp_path)
    assert status != 0
    assert f"{tmp_path} is 3.12.4" in output

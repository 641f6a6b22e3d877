"""The library, as `cmake --install` and the Debian package leave it, used from outside the checkout."""
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

BUILD = Path(os.environ["ALULA"]).parent
CONSUMER = """cmake_minimum_required(VERSION 3.18)
project(Spin C)
find_package(Alula 0.1 REQUIRED)
add_executable(spin spin.c)
target_link_libraries(spin PRIVATE Alula::alula)
"""


def cached(name):
    return re.search(rf"^{name}:\w+=(.*)$", (BUILD / "CMakeCache.txt").read_text(), re.MULTILINE)[1]


def run(*words, cwd=None, **variables):
    environment = {name: value for name, value in os.environ.items() if name not in ("ALULA", "PYTHONPATH")}
    outcome = subprocess.run([*map(str, words)], cwd=cwd, env={**environment, "ALULA_CACHE": "none", **variables},
                             capture_output=True, text=True)
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    return outcome.stdout


@pytest.fixture(scope="module", params=["install", "deb"])
def prefix(request, tmp_path_factory):
    """An installation that has then been moved, or the unpacked package."""
    place = tmp_path_factory.mktemp(request.param)
    if request.param == "install":
        run(cached("CMAKE_COMMAND"), "--install", BUILD, "--prefix", place / "first")
        return (place / "first").rename(place / "moved")
    if not shutil.which("dpkg-shlibdeps") or not shutil.which("file") or not cached("PETSC_PREFIX").startswith("/usr/"):
        pytest.skip("the package is made with dpkg-dev and file, from Debian's libraries")
    run(cached("CMAKE_CPACK_COMMAND"), "--config", BUILD / "CPackConfig.cmake", "-B", place, cwd=place)
    run("dpkg-deb", "--extract", *place.glob("alula_*.deb"), place / "root")
    return place / "root" / "usr"


def check_lifts(output):
    one, other = map(float, re.findall(r"cl (\S+)", output))
    assert one < -0.1 and other == pytest.approx(-one, abs=0.05)  # the gust has just begun


def test_only_the_headers_functions_are_exported(prefix):
    (header,) = (prefix / "include").rglob("*.h")
    symbols = run("nm", "--dynamic", "--defined-only", next(prefix.rglob("libalula.so.0")))
    exported = {line.split()[2].partition("@")[0] for line in symbols.splitlines() if line.split()[1] != "A"}
    assert exported == set(re.findall(r"^ALULA_API .*?(alula_\w+)\(", header.read_text(), re.MULTILINE))


def test_a_c_program_builds_by_pkg_config(prefix, tmp_path):
    examples = prefix / "share" / "alula" / "examples"
    flags = run("pkg-config", "--cflags", "--libs", "alula", PKG_CONFIG_PATH=str(next(prefix.rglob("alula.pc")).parent))
    run(cached("CMAKE_C_COMPILER"), "-std=c99", "-Wall", "-Wextra", "-pedantic", "-Werror", examples / "spin.c",
        *flags.split(), "-o", tmp_path / "spin")
    check_lifts(run(tmp_path / "spin", examples / "wake-control.yaml"))


def test_a_c_program_builds_by_cmake(prefix, tmp_path):
    examples = prefix / "share" / "alula" / "examples"
    shutil.copy(examples / "spin.c", tmp_path)
    (tmp_path / "CMakeLists.txt").write_text(CONSUMER)
    run(cached("CMAKE_COMMAND"), "-S", tmp_path, "-B", tmp_path / "build", f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DCMAKE_C_COMPILER={cached('CMAKE_C_COMPILER')}")
    run(cached("CMAKE_COMMAND"), "--build", tmp_path / "build")
    check_lifts(run(tmp_path / "build" / "spin", examples / "wake-control.yaml"))


def test_python_finds_the_library_that_was_installed_with_it(prefix, tmp_path):
    script = ("import alula; sim = alula.Simulation('wake-control.yaml'); sim.step(4); "
              "print(sim.time, open('/proc/self/maps').read())")
    output = run(sys.executable, "-c", script, cwd=prefix / "share" / "alula" / "examples",
                 PYTHONPATH=str(prefix / "share" / "alula" / "python"))
    assert output.startswith("0.05 ") and str(next(prefix.rglob("libalula.so.0")).resolve()) in output

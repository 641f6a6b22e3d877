"""The scripts choose between the system's libraries and conda-forge's. Every tool that installs or builds is a mock."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
UTILITIES = "bash cat chmod cp dirname env mkdir nproc realpath rm sed touch".split()

CONDA = 'mkdir -p "$4/bin" && cp "$HOME/cmake" "$4/bin"'
CMAKE = """
[[ $1 == -S ]] || exit 0
echo "configured by $0 with PETSC_DIR=${PETSC_DIR:-} LD_LIBRARY_PATH=${LD_LIBRARY_PATH:-}" >>"$HOME/log"
[[ ! -f $4/CMakeCache.txt ]] || echo "kept the cache" >>"$HOME/log"
mkdir -p "$4" && touch "$4/cmake_install.cmake" && echo "${5#-D}" >"$4/CMakeCache.txt"
"""


class Machine:
    """A PATH with nothing but a few utilities and the mocks, which log their calls."""

    def __init__(self, home):
        self.home, self.bin, self.environment = home, home / "bin", home / "build" / "alula-env"
        self.bin.mkdir()
        for name in UTILITIES:
            (self.bin / name).symlink_to(shutil.which(name))
        shutil.copytree(ROOT / "scripts", home / "clone" / "scripts", ignore=shutil.ignore_patterns("python"))
        shutil.copy(ROOT / "environment.yml", home / "clone")
        self.mock(id="echo 1000", cmake=CMAKE, ctest="", **{"pkg-config": ""})
        shutil.copy(self.bin / "cmake", home)

    def mock(self, **commands):
        for name, script in commands.items():
            (self.bin / name).write_text(f'#!/usr/bin/env bash\necho "{name} $*" >>"$HOME/log"\n{script}\n')
            (self.bin / name).chmod(0o755)

    def debian(self, installed=False, petsc="3.18.5+dfsg1-1"):
        self.mock(**{"apt-get": "", "apt-cache": f"echo Version: {petsc}",
                     "dpkg": '[[ ${2:2:2} -ge ${4:2:2} ]]', "dpkg-query": "echo installed" if installed else "exit 1"})

    def run(self, *arguments, status=0, **variables):
        """Run test.sh, and return the calls that it made, then its messages."""
        (self.home / "log").write_text("")
        process = subprocess.run([self.home / "clone" / "scripts" / "test.sh", *arguments], text=True, cwd=self.home,
                                 env={"PATH": self.bin, "HOME": self.home, "ALULA_BUILD": "build", **variables},
                                 capture_output=True)
        assert process.returncode == status, process.stderr
        return (self.home / "log").read_text() + process.stderr

    def stack(self, *arguments, **variables):
        log = self.run(*arguments, **variables)
        assert "ctest " in log
        return "conda" if f"configured by {self.environment}/bin/cmake" in log else "system"


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


@pytest.mark.parametrize("tool", ["micromamba", "mamba", "conda"])
def test_without_apt_the_environment_is_created_once(machine, tool):
    machine.mock(**{tool: CONDA})
    assert f"{tool} env create --prefix {machine.environment} --file {machine.home}/clone/environment.yml" \
        in machine.run()
    again = machine.run()
    assert "env create" not in again and "kept the cache" in again and f"configured by {machine.environment}" in again


def test_a_conda_that_is_only_a_shell_function_is_found_by_its_variable(machine):
    machine.mock(elsewhere=CONDA)
    assert machine.stack(CONDA_EXE=machine.bin / "elsewhere") == "conda"


@pytest.mark.parametrize("mocks, debian, expected", [
    ({"id": "echo 0"}, {}, "system"),
    ({"sudo": ""}, {}, "system"),
    ({}, {"installed": True}, "system"),
    ({}, {}, "conda"),
    ({"sudo": "exit 1"}, {}, "conda"),
    ({"id": "echo 0"}, {"petsc": "3.15.5+dfsg1-1"}, "conda"),
])
def test_apt_comes_first_where_it_can_serve(machine, mocks, debian, expected):
    machine.mock(micromamba=CONDA, **mocks)
    machine.debian(**debian)
    assert machine.stack() == expected
    assert expected == "system" or "apt-get" not in (machine.home / "log").read_text()


@pytest.mark.parametrize("variables", [{"PETSC_DIR": "/petsc"}, {"ALULA_INSTALL": "no"}, {"ALULA_STACK": "system"}])
def test_a_site_s_own_libraries_can_be_chosen(machine, variables):
    machine.mock(micromamba=CONDA)
    assert machine.stack(**variables) == "system"
    assert machine.stack() == "system", "a build keeps its stack"
    assert not machine.environment.exists()


def test_asking_for_conda_leaves_out_apt_the_old_cache_and_the_loaded_modules(machine):
    machine.mock(micromamba=CONDA, id="echo 0")
    machine.debian()
    assert "apt-get" in machine.run()
    log = machine.run(ALULA_STACK="conda", PETSC_DIR="/site/petsc", LD_LIBRARY_PATH="/site/lib")
    assert f"configured by {machine.environment}/bin/cmake with PETSC_DIR= LD_LIBRARY_PATH={os.linesep}" in log
    assert "apt-get" not in log and "kept the cache" not in log
    assert machine.stack() == machine.stack("--sanitize") == "conda"
    assert "kept the cache" not in machine.run(ALULA_STACK="system")


def test_an_environment_that_is_incomplete_or_outdated_is_created_again(machine):
    machine.mock(micromamba=CONDA + "; exit 1")
    assert "could not create" in machine.run(status=4)
    machine.mock(micromamba=CONDA)
    assert "env create" in machine.run()
    with open(machine.home / "clone" / "environment.yml", "a") as file:
        file.write("  - ffmpeg\n")
    assert "unset ALULA_INSTALL" in machine.run(status=4, ALULA_INSTALL="no")
    assert "env create" in machine.run()


def test_a_stack_that_cannot_be_had_is_refused(machine):
    assert "Not found: conda, mamba or micromamba" in machine.run(status=4, ALULA_STACK="conda")
    assert "neither system nor conda" in machine.run(status=2, ALULA_STACK="spack")
    assert machine.stack() == "system"

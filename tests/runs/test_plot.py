"""`alula plot` as a command: its choice of Python, its exit statuses, and the solver's real files."""
import shlex
import sys

import pytest

from harness import cylinder, vortex

THIS_PYTHON = {"ALULA_PYTHON": sys.executable}


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def test_a_run_is_plotted_with_the_first_python_that_can(alula, tmp_path):
    name = "-a b; touch $(touch made) 'é"
    case = cylinder(time={"end": 0.1}, output={"snapshot_interval": 0.06, "probes": {"wake": [1, 0]}})
    alula.run(case).directory.rename(tmp_path / name)
    (tmp_path / "h5py.py").write_text("raise SystemExit('the working directory was imported')")
    bare = script(tmp_path / "bare" / "python3", f'exec {shlex.quote(sys.executable)} -I -S "$@"')
    full = script(tmp_path / "full" / "python3", f': > used; exec {shlex.quote(sys.executable)} "$@"')
    environment = {"PATH": f"{bare.parent}:{full.parent}", "ALULA_PYTHON": "", "PYTHONPATH": "", "DISPLAY": "",
                   "MPLBACKEND": "TkAgg"}

    process = alula.command("plot", f"./{name}", "--movie", environment=environment)

    assert process.stdout.splitlines() == [f"Wrote {name}/plots/movie.gif", f"Wrote {name}/report.html"]
    assert (tmp_path / "used").exists() and not (tmp_path / "made").exists()
    assert {path.stem for path in (tmp_path / name / "plots").iterdir()} >= {
        "vorticity", "pressure", "speed", "surface", "coefficients", "loads", "probes", "solver", "movie"}

    plots = tmp_path / name / "plots"
    (plots / "mine.png").write_bytes((plots / "speed.png").read_bytes())
    (plots / "pressure.png").write_text("mine")
    alula.command("run", "case.yaml", "-o", f"./{name}", "--overwrite")
    assert {path.name for path in plots.iterdir()} == {"mine.png", "pressure.png"}


def test_overwriting_a_run_removes_its_vector_pictures(alula):
    case = vortex(time={"end": 0.02}, output={"fields": ["u"]})
    plots = alula.run(case).directory / "plots"
    alula.command("plot", "case.out", "--view", "-1,1,-1,1", "--limits", "u=1", "--format", "pdf", "--format=svg",
                  environment=THIS_PYTHON)
    assert {path.name for path in plots.iterdir()} >= {"u.png", "u.pdf", "u.svg"}
    (plots / "mine.pdf").write_bytes((plots / "u.pdf").read_bytes())
    alula.run(case, "--overwrite")
    assert {path.name for path in plots.iterdir()} == {"mine.pdf"}


def test_a_sweep_is_plotted(alula, tmp_path):
    case = alula.write_case(cylinder(time={"end": 0.1}))
    alula.command("sweep", case, "-o", "sweep", "--vary", "flow.reynolds=20,40")
    alula.command("plot", "sweep", environment=THIS_PYTHON)
    assert "finished runs against flow.reynolds" in (tmp_path / "sweep" / "report.html").read_text(encoding="utf-8")


def test_a_directory_without_results_is_bad_input(alula):
    assert "absent: is not a directory" in alula.command("plot", "absent", status=2, environment=THIS_PYTHON).stderr


@pytest.mark.parametrize("python", ["/bin/false", "absent"])
def test_a_chosen_python_that_cannot_plot_is_named(alula, python):
    message = alula.command("plot", ".", status=4, environment={"ALULA_PYTHON": python}).stderr
    assert f"ALULA_PYTHON={python}" in message and "h5py" in message


@pytest.mark.parametrize("flag, value", [("--view", "-1,-2,0,1"), ("--limits", "-3"), ("--format", "jpeg")])
def test_a_bad_value_is_bad_input(alula, flag, value):
    message = alula.command("plot", ".", flag, value, status=2, environment=THIS_PYTHON).stderr
    assert message.startswith(f"alula plot: {flag} is '{value}'; give") and message.count("\n") == 1

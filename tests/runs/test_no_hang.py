"""A quota, a limit on memory or a launcher that does not match ends every rank, with its status and its cause."""
import os
import re
import shlex
import shutil
import signal
import subprocess
from pathlib import Path

import pytest

from harness import Results, cylinder, read_hdf5, wait_until

CASE = cylinder(time={"end": 0.1})
LONGER = ("--resume", "--set", "time.end=0.2")
TIMEOUT = 120
NOT_LOADED = 127


@pytest.fixture(scope="module")
def mocks(tmp_path_factory):
    """By name, the words that start a command with a library of mocks/ loaded."""
    wrappers = {}
    for name in ("quota", "scarce_memory"):
        library = tmp_path_factory.mktemp("mocks") / f"{name}.so"
        subprocess.run([*shlex.split(os.environ.get("CC", "cc")), "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", library,
                        Path(__file__).parent / "mocks" / f"{name}.c", "-ldl"], check=True)
        wrappers[name] = ("env", f"LD_PRELOAD={library}", "ASAN_OPTIONS=verify_asan_link_order=0:detect_leaks=0")
    return wrappers


def on_last_rank(ranks, command):
    """A wrapper that runs a shell command first, on one rank."""
    rank = "${OMPI_COMM_WORLD_RANK:-${PMI_RANK:-0}}"
    return ("sh", "-c", f'if [ "{rank}" = {ranks - 1} ]; then {command}; fi; exec "$@"', "sh")


@pytest.fixture(scope="module")
def earlier(shared_alula):
    """A finished run, and the history that it has when it is made longer."""
    first = shared_alula.run(CASE)
    shutil.copytree(first.directory, shared_alula.directory / "longer.out")
    return first, shared_alula.run(CASE, *LONGER, name="longer").history


@pytest.mark.parametrize("ranks, victim, call, alone", [
    (1, "snapshots/", "write", False),
    (2, "snapshots/", "write", False),
    (2, "checkpoint.h5", "write", True),
    (1, "checkpoint.h5", "metadata", False),
    (2, "checkpoint.h5", "metadata", False),
    (2, "snapshots/", "sync", True),
])
def test_a_quota_that_shows_only_when_it_is_met_loses_nothing(alula, mocks, earlier, ranks, victim, call, alone):
    first, history = earlier
    shutil.copytree(first.directory, alula.directory / "case.out")
    quota = {"QUOTA_FILE": victim, "QUOTA_BYTES": "15001", "QUOTA_CALL": "" if alone else call}
    wrapper = (*on_last_rank(ranks, f"export QUOTA_CALL={call}"), *mocks["quota"])

    results = alula.run(CASE, *LONGER, ranks=ranks, wrapper=wrapper, environment=quota, status=4, timeout=TIMEOUT)

    assert len(re.findall(f"case.out/{victim}.*: cannot write it: Disk quota exceeded", results.stderr)) == 1
    assert (results.summary["status"], results.summary["exit_status"]) == ("failed", 4)
    assert not any(".part" in name for name in results.files)
    assert [path.read_bytes() for path in results.snapshots] == [path.read_bytes() for path in first.snapshots]
    if victim == "checkpoint.h5":
        assert results.files[victim] == first.files[victim]
    resumed = alula.run(CASE, *LONGER, wrapper=mocks["quota"])
    assert resumed.history["cd"] == pytest.approx(history["cd"], rel=1e-8)
    assert read_hdf5(resumed.snapshots[-1])["step"] == 10


def test_a_sweep_goes_on_after_a_run_has_met_a_quota(alula, mocks):
    quota = {"QUOTA_FILE": "run-0000/", "QUOTA_BYTES": "15001", "QUOTA_CALL": "write"}
    alula.command("sweep", alula.write_case(CASE), "-o", "sweep", "--vary", "flow.reynolds=20,30", "--ranks-per-case",
                  2, ranks=2, wrapper=mocks["quota"], environment=quota, status=4, timeout=TIMEOUT)
    runs = [Results(alula.directory / "sweep" / name) for name in ("run-0000", "run-0001")]
    assert [run.summary["status"] for run in runs] == ["failed", "finished"]
    assert runs[1].snapshot()["step"] == 5


def limited(option, kilobytes):
    return ("sh", "-c", f'ulimit {option} {kilobytes}; exec "$@"', "sh")


def kilobytes_asked_for(message):
    """The figure in the message, raised by as much as it may have been rounded."""
    number, unit = re.search(r"needs about ([\d.]+) ([MG])B of memory", message).groups()
    return int((float(number) + 1) * 1e6 / 1024 if unit == "M" else (float(number) + 0.1) * 1e9 / 1024)


@pytest.mark.parametrize("option, ranks", [("-v", 1), ("-v", 2), ("-d", 1)])
def test_a_run_is_refused_until_the_ulimit_is_what_it_asks_for_and_then_fits(alula, option, ranks):
    """It begins where the program can just be loaded. OpenBLAS is left to start its threads."""
    alula.environment.pop("OPENBLAS_NUM_THREADS", None)
    case = cylinder(grid={"spacing": 0.008}, time={"step": 0.001, "end": 0.001}, output={"precision": "single"})
    start = kilobytes = next(limit for limit in range(50_000, 2_000_000, 50_000) if alula.command(
        "--version", wrapper=limited(option, limit), status=None, timeout=TIMEOUT).returncode != NOT_LOADED) + 10_000
    for _ in range(6):
        results = alula.run(case, ranks=ranks, wrapper=limited(option, kilobytes), status=None, timeout=TIMEOUT)
        if results.status != 2:
            break
        assert results.stderr.count(f"ulimit {option}") == 1 and not results.directory.exists()
        kilobytes = kilobytes_asked_for(results.stderr)
    assert results.status == 0 and kilobytes > start, results.stderr
    assert results.snapshot()["step"] == 1
    shutil.rmtree(results.directory)


def test_a_ulimit_on_one_rank_ends_them_all(alula):
    results = alula.run(CASE, ranks=2, wrapper=on_last_rank(2, "ulimit -d 60000"), status=2, timeout=TIMEOUT)
    assert results.stderr.count("ulimit -d") == 1


@pytest.mark.parametrize("ranks", [1, 2])
def test_memory_that_runs_out_at_the_last_write_ends_every_rank(alula, mocks, ranks):
    scarce = on_last_rank(ranks, "export SCARCE_AFTER=case.out/checkpoint.h5 SCARCE_BYTES=2000")
    results = alula.run(CASE, ranks=ranks, wrapper=(*scarce, *mocks["scarce_memory"]), status=4, timeout=TIMEOUT)
    assert results.stderr.count("alula: out of memory") == 1
    resumed = alula.run(CASE, "--resume")
    assert resumed.snapshot()["step"] == 5 and not any(".part" in name for name in resumed.files)


def test_a_limit_on_processor_time_stops_a_run_with_a_checkpoint(alula):
    process = alula.start("run", alula.write_case(cylinder(time={"end": 1e5})))
    wait_until((alula.directory / "case.out" / "history.csv").exists)
    process.send_signal(signal.SIGXCPU)
    alula.finish(process, status=75)
    assert (alula.directory / "case.out" / "checkpoint.h5").exists()


def test_a_run_keeps_the_processors_that_it_was_given(alula):
    process = alula.start("run", alula.write_case(cylinder(time={"end": 1e5})))
    wait_until((alula.directory / "case.out" / "history.csv").exists)
    assert os.sched_getaffinity(process.pid) == os.sched_getaffinity(0)


AS_A_TASK = ("sh", "-c", 'SLURM_TASK_PID=$$ exec "$@"', "sh")


@pytest.mark.parametrize("rank, size", [("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"), ("PMI_RANK", "PMI_SIZE"),
                                        ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
                                        ("JSM_NAMESPACE_RANK", "JSM_NAMESPACE_SIZE")])
def test_copies_of_a_one_rank_job_are_refused_by_the_first(alula, rank, size):
    first = alula.run(CASE, environment={rank: "0", size: "4"}, wrapper=AS_A_TASK, status=4, timeout=TIMEOUT)
    assert "4 ranks that cannot see each other" in first.stderr
    assert ("srun --mpi=list" in first.stderr) == (rank == "SLURM_PROCID")
    other = alula.run(CASE, environment={rank: "3", size: "4"}, wrapper=AS_A_TASK, timeout=TIMEOUT)
    assert "alula:" not in other.stderr and not other.directory.exists()


def test_an_srun_that_mpi_itself_refuses_has_the_same_status(alula):
    """With all of these, Open MPI 4 ends the process as it starts."""
    step = {"SLURM_JOBID": "7", "SLURM_JOB_ID": "7", "SLURM_STEPID": "0", "SLURM_STEP_ID": "0", "SLURM_PROCID": "0",
            "SLURM_NODELIST": "localhost", "SLURM_STEP_NUM_TASKS": "4"}
    results = alula.run(CASE, environment=step, status=4, timeout=TIMEOUT)
    assert results.stderr.count("srun --mpi=list") == 1 and not results.directory.exists()


def test_a_script_under_srun_may_run_alula_by_itself(alula):
    step = {"SLURM_PROCID": "3", "SLURM_STEP_NUM_TASKS": "4", "SLURM_TASK_PID": str(os.getpid())}
    results = alula.run(CASE, environment=step)
    assert "one of srun's 4 tasks" in results.stderr and results.summary["status"] == "finished"


def test_mpirun_outranks_the_step_that_it_runs_in(alula):
    results = alula.run(CASE, ranks=2, wrapper=("env", "SLURM_PROCID=0", "SLURM_STEP_NUM_TASKS=4"))
    assert results.summary["ranks"] == 2 and "srun" not in results.stderr


def test_open_mpi_makes_no_files_of_its_own_beside_ours(alula):
    """Across nodes it would choose one of these components, and they do."""
    if "Open MPI" not in alula.command("--version").stdout:
        pytest.skip("only Open MPI has them")
    log = alula.run(CASE, environment={"OMPI_MCA_sharedfp_base_verbose": "100"}).stderr
    assert "component sm" in log and "individual" not in log and "lockedfile" not in log

"""scripts/slurm-job.sh, with stand-ins for Slurm's commands and for Alula that record how they were called."""
import json
import os
import subprocess
import sys
import time

import pytest

from harness import ROOT

STAND_IN = f"""#!{sys.executable} -S
import json, os, sys, time
name = os.path.basename(sys.argv[0])
if name != "alula":
    with open(sys.argv[0] + ".calls", "a") as calls:
        calls.write("x")
        if str(calls.tell()) in os.environ.get(name + "_fails", "").split():
            sys.exit("Socket timed out on send/recv operation")
if name == "squeue" and "SQUEUE_PARTITION" in os.environ:
    pass
elif name == "squeue":
    print(os.environ["LEFT" if sys.argv[-1] == "%L" else "STATE"])
else:
    print(json.dumps([name, *sys.argv[1:]]))
    if name == "alula" and "SIGNAL" in os.environ:
        time.sleep(0.3)
        os.kill(os.getppid(), int(os.environ["SIGNAL"]))
        time.sleep(0.1)
    sys.exit(int(os.environ["STATUS"]) if name == "alula" else 0)
"""


@pytest.fixture
def job(tmp_path):
    for name in ("alula", "squeue", "scontrol"):
        (tmp_path / name).write_text(STAND_IN)
        (tmp_path / name).chmod(0o755)
    (tmp_path / "sleep").write_text("#!/bin/sh\n")
    (tmp_path / "sleep").chmod(0o755)

    def run(*arguments, **changes):
        environment = {"PATH": f"{tmp_path}:{os.environ['PATH']}", "ALULA_LAUNCHER": "env", "SLURM_JOB_ID": "7",
                       "LEFT": "UNLIMITED", "STATE": "RUNNING", "STATUS": "75", **changes}
        process = subprocess.run([ROOT / "scripts" / "slurm-job.sh", *arguments], env=environment, text=True,
                                 capture_output=True)
        for calls in tmp_path.glob("*.calls"):
            calls.unlink()
        run.stderr = process.stderr
        assert process.returncode == int(environment["STATUS"])
        return [json.loads(line) for line in process.stdout.splitlines()]

    return run


def test_a_stopped_run_is_requeued(job):
    assert job("run", "a $(b).yaml") == [["alula", "run", "a $(b).yaml", "--resume"], ["scontrol", "requeue", "7"]]


@pytest.mark.parametrize("changes", [{"STATUS": "0"}, {"STATUS": "3"}, {"STATE": "COMPLETING"},
                                     {"SLURM_RESTART_COUNT": "100"}])
def test_nothing_else_is(job, changes):
    assert [call[0] for call in job("run", "a.yaml", **changes)] == ["alula"]


@pytest.mark.parametrize("left, walltime", [("2-00:00:09", "47:59:09"), ("1:08:09", "01:07:09"), ("0:58", "00:00:30")])
def test_it_stops_before_the_time_limit(job, left, walltime):
    assert job("run", "a.yaml", LEFT=left)[0][-2:] == ["--walltime", walltime]


def test_sigterm_requeues_only_at_the_time_limit(job):
    killed = {"SIGNAL": "15", "STATUS": "1", "STATE": "COMPLETING"}
    assert [call[0] for call in job("run", "a.yaml", LEFT="0:01", **killed)] == ["alula", "scontrol"]
    assert [call[0] for call in job("run", "a.yaml", LEFT="59:00", **killed)] == ["alula"]


ALWAYS = " ".join(map(str, range(1, 11)))


@pytest.mark.parametrize("trouble", [{"squeue_fails": "1"}, {"squeue_fails": "2"}, {"squeue_fails": "1 2 3 4 6 7"},
                                     {"scontrol_fails": "1 2"}, {"SQUEUE_PARTITION": "other"}])
def test_a_failed_request_to_slurm_loses_neither_the_limit_nor_the_requeue(job, trouble):
    assert job("run", "a.yaml", LEFT="1:08:09", **trouble) == [
        ["alula", "run", "a.yaml", "--resume", "--walltime", "01:07:09"], ["scontrol", "requeue", "7"]]


def test_without_squeue_the_limit_comes_from_the_environment_or_is_missed_aloud(job):
    run, requeue = job("run", "a.yaml", squeue_fails=ALWAYS, SLURM_JOB_END_TIME=str(int(time.time()) + 9000))
    assert run[-2] == "--walltime" and run[-1].startswith("02:2") and requeue[0] == "scontrol"
    assert job("run", "a.yaml", squeue_fails=ALWAYS)[0] == ["alula", "run", "a.yaml", "--resume"]
    assert "does not tell the time limit" in job.stderr


def test_without_squeue_a_cancelled_job_is_not_requeued(job):
    assert [call[0] for call in job("run", "a.yaml", squeue_fails=ALWAYS, SIGNAL="15")] == ["alula"]


def test_only_the_first_attempt_overwrites(job):
    assert job("run", "--overwrite", "a.yaml")[0] == ["alula", "run", "--overwrite", "a.yaml"]
    assert job("run", "--overwrite", "a.yaml", SLURM_RESTART_COUNT="1")[0] == ["alula", "run", "a.yaml", "--resume"]


def test_a_task_runs_and_requeues_only_itself(job):
    assert job("sweep", "a.yaml", SLURM_ARRAY_JOB_ID="7", SLURM_ARRAY_TASK_ID="2") == [
        ["alula", "sweep", "a.yaml", "--resume", "--task", "2"], ["scontrol", "requeue", "7_2"]]
    assert job("sweep", "a.yaml", "--gather") == [["alula", "sweep", "a.yaml", "--gather"]]

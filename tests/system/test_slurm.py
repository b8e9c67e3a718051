"""The scripts in jobs/slurm, through a real one-node SLURM on loopback."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path

import pytest
from harness import (
    PROGRAM,
    ROOT,
    SMALL,
    assert_same_bits,
    read,
    require,
    run,
    unavailable,
    wait_until,
    write_job,
)

CONFIGURATION = """
ClusterName=test
SlurmctldHost={host}(127.0.0.1)
SlurmctldPort={ports[0]}
SlurmdPort={ports[1]}
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket={home}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation={home}/state
SlurmdSpoolDir={home}/spool
SlurmctldPidFile={home}/slurmctld.pid
SlurmdPidFile={home}/slurmd.pid
SlurmctldLogFile={home}/slurmctld.log
SlurmdLogFile={home}/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=sched_interval=1,batch_sched_delay=0
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={host} NodeAddr=127.0.0.1 CPUs=2 State=UNKNOWN
PartitionName=short Nodes=ALL Default=YES State=UP
"""


def free_ports():
    with socket.socket() as first, socket.socket() as second:
        first.bind(("127.0.0.1", 0))
        second.bind(("127.0.0.1", 0))
        return first.getsockname()[1], second.getsockname()[1]


def ask(env, *words):
    return subprocess.run(words, env=env, capture_output=True, text=True, timeout=60).stdout.strip()


def start_daemons(home, env, daemons):
    def launch(*words):
        with open(home / "daemons.log", "a") as log:
            daemons.append(subprocess.Popen(words, env=env, stdout=log, stderr=log))

    key = home / "munge.key"
    key.write_bytes(os.urandom(128))
    key.chmod(0o600)
    files = [f"--{kind}-file={home}/munge.{kind}" for kind in ("key", "pid", "seed")]
    launch("munged", "--foreground", "--force", f"--socket={home}/munge.socket", *files)
    wait_until((home / "munge.socket").exists, 30)
    launch("slurmctld", "-D")
    launch("slurmd", "-D")
    wait_until(lambda: ask(env, "sinfo", "-h", "-o", "%T") == "idle", 60)


@pytest.fixture(scope="module")
def slurm():
    for tool in ("munged", "slurmctld", "slurmd", "sbatch"):
        require(tool)
    if os.geteuid() != 0:
        unavailable("SLURM's daemons need root")
    with tempfile.TemporaryDirectory() as name:  # a short path, for the sockets
        home = Path(name)
        host = socket.gethostname().split(".")[0]
        (home / "slurm.conf").write_text(
            CONFIGURATION.format(host=host, home=home, ports=free_ports())
        )
        env = {
            **os.environ,
            "PATH": os.environ["PATH"] + ":/usr/sbin",
            "SLURM_CONF": str(home / "slurm.conf"),
            "STARCOMP": str(PROGRAM),
            "OMPI_ALLOW_RUN_AS_ROOT": "1",
            "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
        }
        daemons = []
        try:
            try:
                start_daemons(home, env, daemons)
            except AssertionError:
                unavailable("SLURM did not start: " + (home / "daemons.log").read_text()[-2000:])
            yield env
            ask(env, "scancel", "--name=starcomp")
        finally:
            for daemon in reversed(daemons):
                daemon.terminate()
                daemon.wait(timeout=60)


@pytest.fixture
def folder(tmp_path):
    """Has spaces and shell characters in its name, and a copy of the scripts."""
    place = tmp_path / "my 100% $HOME's runs"
    shutil.copytree(ROOT / "jobs/slurm", place / "the scripts")
    site = place / "the scripts/site.sh"
    site.write_text(site.read_text().replace('partition=""', 'partition="short"'))
    return place


def submit(slurm, folder, text, *options, shards=None, **env):
    """Returns the logs once the queue is empty."""
    write_job(folder, text, "my job.ini")
    words = ["the scripts/submit.sh", *(["--shards", str(shards)] if shards else [])]
    words += ["my job.ini", "the result.h5", "--time=1", *options]
    subprocess.run(words, cwd=folder, env={**slurm, **env}, check=True, timeout=120)
    wait_until(lambda: time.sleep(0.3) or not ask(slurm, "squeue", "-h"), 400)
    return [path.read_text() for path in sorted(folder.glob("*.log"), key=os.path.getmtime)]


@pytest.fixture(scope="module")
def long_job(tmp_path_factory):
    """A job that keeps two ranks busy for at least five seconds here, and its result."""
    home = tmp_path_factory.mktemp("long")
    for realizations in (16 * 2**i for i in range(12)):
        text = f"realizations = {realizations}"
        unbroken = run(home, text, ranks=2)
        if read(unbroken, "seconds").sum() > 10:
            return text, unbroken
    raise AssertionError("no job was long enough")


def test_a_job_stopped_for_time_resubmits_itself_and_finishes(slurm, folder, long_job):
    logs = submit(slurm, folder, long_job[0], "--ntasks=2", STARCOMP_MARGIN="57")
    assert "stopped by the time limit" in logs[0] and "on 2 ranks" in logs[0]
    assert "resuming" in logs[-1] and "is complete" in logs[-1]
    assert_same_bits(folder / "the result.h5", long_job[1])


def test_resubmission_is_bounded(slurm, folder):
    limits = {"STARCOMP_MARGIN": "58", "STARCOMP_MAX_JOBS": "2"}
    logs = submit(slurm, folder, "K = 8\nM = 8\nN = 8\nrealizations = 1e6", "--ntasks=1", **limits)
    assert len(logs) == 2 and "Unfinished after 2 jobs" in logs[1]


def test_a_job_without_progress_is_not_resubmitted(slurm, folder):
    endless = "epsilon = 0\nmax_iterations = 1e6\nM = 512"
    logs = submit(slurm, folder, endless, "--ntasks=1", STARCOMP_MARGIN="59")
    assert len(logs) == 1 and "No solve was finished" in logs[0]


def test_an_array_is_merged_under_srun(slurm, folder):
    logs = submit(slurm, folder, SMALL, "--ntasks=2", shards=3, STARCOMP_LAUNCHER="srun --mpi=pmix")
    assert len(logs) == 4 and "on 2 ranks" in logs[0] and logs[-1].startswith("complete")
    assert_same_bits(folder / "the result.h5", run(folder))


def test_what_an_array_leaves_is_finished_after_the_merge(slurm, folder, long_job):
    logs = submit(slurm, folder, long_job[0], "--ntasks=1", shards=2, STARCOMP_MARGIN="56")
    assert any("to solve what the shards left" in log for log in logs)
    assert_same_bits(folder / "the result.h5", long_job[1])


def test_srun_without_mpi_support_is_explained(slurm, tmp_path):
    words = ["srun", "--mpi=none", "-n", "2", PROGRAM, "run", write_job(tmp_path), "-o", "out.h5"]
    done = subprocess.run(
        words, cwd=tmp_path, env=slurm, capture_output=True, text=True, timeout=60
    )
    assert done.returncode == 2 and "use srun --mpi=pmix" in done.stderr


def test_what_would_fail_after_the_wait_is_not_submitted(slurm, folder):
    write_job(folder)
    (folder / "notes.h5").write_text("not a result")
    for out, env, cause in (
        ("notes.h5", {}, "not a starcomp result"),
        ("out.h5", {"STARCOMP": "typo"}, "Cannot run typo"),
    ):
        words = ["the scripts/submit.sh", "job.ini", out]
        done = subprocess.run(
            words, cwd=folder, env={**slurm, **env}, capture_output=True, text=True
        )
        assert done.returncode == 2 and cause in done.stderr
    assert ask(slurm, "squeue", "-h") == ""

"""deploy/slurm.sh under a real Slurm, whose two nodes are namespaces of this machine."""

import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import psutil
import pytest
from ray_processes import read, steps_saved, wait_until
from separate_hosts import HEAD, connect, host
from small_problems import bracket, saved

from towerray.mechanics.fast.jit.kernels import cache_root

SCRIPT = Path(__file__).parents[2] / "deploy" / "slurm.sh"
CONFIGURATION = """
ClusterName=test
SlurmctldHost=localhost({head})
SlurmUser=root
AuthInfo=socket={state}/munge
StateSaveLocation={state}
SlurmdSpoolDir={state}/%n
SlurmctldPidFile={state}/controller.pid
SlurmdPidFile={state}/%n.pid
SlurmctldLogFile={state}/controller.log
SlurmdLogFile={state}/%n.log
ProctrackType=proctrack/linuxproc
SchedulerParameters=batch_sched_delay=0
NodeName=one NodeAddr=10.77.0.1
NodeName=two NodeAddr=10.77.0.2
PartitionName=all Nodes=one,two Default=YES
"""

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        not all(map(shutil.which, ("ip", "munged", "slurmctld", "slurmd", "sbatch")))
        or os.geteuid(),
        reason="needs root, iproute2, slurmctld, slurmd and slurm-client",
    ),
]


class Slurm:
    def __init__(self, hosts, environment):
        self._hosts, self._environment = hosts, environment

    def start(self, *command, node=0, **options):
        return subprocess.Popen([*self._hosts[node], *command], env=self._environment, **options)

    def ask(self, *command):
        return self.start(*command, stdout=subprocess.PIPE, text=True).communicate(timeout=60)[0]

    def batch(self, folder, nodes, *arguments, meanwhile=None):
        """Run the script to its end, and return its exit status and its output."""
        options = f"--nodes={nodes}", f"--chdir={folder}", "--parsable"
        job = self.ask("sbatch", *options, SCRIPT, *arguments).strip()
        if meanwhile:
            meanwhile(job)
        wait_until(lambda: not self.ask("squeue", "--noheader"))
        status = self.ask("scontrol", "show", "job", job).split(" ExitCode=")[1].split(":")[0]
        return int(status), (folder / f"slurm-{job}.out").read_text()

    def raylets(self):
        firsts = [psutil.Process(int(each[-1])) for each in self._hosts]
        networks = {os.readlink(f"/proc/{first.pid}/ns/net") for first in firsts}
        found = [each for each in psutil.process_iter(["name"]) if each.info["name"] == "raylet"]
        links = [Path(f"/proc/{each.pid}/ns/net") for each in found]
        return [link for link in links if link.exists() and os.readlink(link) in networks]


@pytest.fixture(scope="module")
def slurm():
    with ExitStack() as stack:
        home, state = (
            Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="tr-", dir="/tmp")))
            for _ in range(2)
        )
        hosts = [stack.enter_context(host(home)) for _ in range(2)]
        connect(*hosts)
        (state / "slurm.conf").write_text(CONFIGURATION.format(head=HEAD, state=state))
        (state / "key").write_bytes(os.urandom(128))
        cluster = Slurm(
            hosts,
            {
                "PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]]),
                "HOME": str(home),
                "TMPDIR": str(home),
                "SLURM_CONF": str(state / "slurm.conf"),
                "TOWERRAY_CACHE": str(cache_root().absolute()),
            }
            | {name: value for name, value in os.environ.items() if name.startswith("OPENBLAS")},
        )
        files = {"socket": "munge", "key-file": "key"}
        files |= {f"{name}-file": f"munge.{name}" for name in ("pid", "log", "seed")}
        cluster.ask("munged", "--force", *(f"--{k}={state / name}" for k, name in files.items()))
        cluster.ask("slurmctld")
        for node, name in enumerate(("one", "two")):
            cluster.start("slurmd", "-N", name, node=node).wait()
        wait_until(lambda: cluster.ask("sinfo", "-h", "-o", "%D %t") == "2 idle\n", seconds=60)
        yield cluster


def test_a_study_waits_for_both_nodes_and_leaves_no_ray(slurm, tmp_path):
    saved(tmp_path / "p.json", bracket())
    arguments = "p.json", "--seeds", "2", "--chains", "1", "--steps", "300"

    status, output = slurm.batch(tmp_path, 2, "it's $(mine)", *arguments)

    assert status == 0 and "2 of 2 nodes are up" in output, output
    assert "slurm.sh: finished; the results are in it's $(mine)" in output
    assert len(read(tmp_path / "it's $(mine)" / "study.json")["runs"]) == 2
    wait_until(lambda: not slurm.raylets(), seconds=60)


def test_a_run_stops_in_time_carries_on_and_refuses_other_loads(slurm, tmp_path):
    saved(tmp_path / "p.json", bracket())
    arguments = "run", "p.json", "--chains", "1", "--time-limit", "600"

    def once_it_advances(*command):
        before = steps_saved(tmp_path / "run")

        def signal(job):
            wait_until(lambda: steps_saved(tmp_path / "run") > before)
            slurm.ask("scancel", *command, job)

        return signal

    status, output = slurm.batch(
        tmp_path, 1, *arguments, meanwhile=once_it_advances("--batch", "--signal=USR1")
    )
    assert status == 130 and "because the time limit of the job is near" in output, output
    assert (tmp_path / "run" / "best.json").exists()

    _, output = slurm.batch(tmp_path, 1, *arguments, meanwhile=once_it_advances())
    assert "because Slurm cancelled or preempted the job" in output, output

    saved(tmp_path / "p.json", bracket(load=20))
    status, output = slurm.batch(tmp_path, 1, *arguments)
    assert status == 2 and "the input was refused" in output, output

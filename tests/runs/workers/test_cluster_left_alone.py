"""What a run asks of a cluster, what it gives back, and what it saves when the cluster dies."""

import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import ray_processes
from loopback_cluster import loopback_cluster
from ray_processes import (
    REFERENCE_ARGUMENTS,
    command,
    outcome,
    read,
    steps_saved,
    wait_until,
)

import towerray

pytestmark = pytest.mark.slow

DEMAND = """
import signal, sys, ray, towerray
from ray._private.state import actors
from ray_processes import wait_until
from towerray.runs.workers import cluster_crew, pool as pools
from towerray.runs.workers.connection import joined_ray

def living(kind):
    return [a for a in actors().values() if a["ActorClassName"] == kind and a["State"] != "DEAD"]

def stop_once_all_are_asked_for(progress):
    if not seen and (len(living("ChainWorker")), len(living("LoadCaseWorker"))) == (256, 2):
        seen.append(True)
        signal.raise_signal(signal.SIGINT)

seen, cluster_crew.IDLE_SECONDS = [], 1.0
pools.WORKERS_TO_A_LOAD_CASE_ACTOR = 1  # so there is one on the head, and one beside the worker
with towerray.open_pool(address=sys.argv[1]) as pool, joined_ray(sys.argv[1]):
    try:
        towerray.optimize(
            "truss10-size", chains=256, steps=10**7, pool=pool, progress=stop_once_all_are_asked_for
        )
    except towerray.Interrupted:
        assert seen
    wait_until(lambda: not living("ChainWorker") and not living("LoadCaseWorker"))
    wait_until(lambda: ray.available_resources().get("CPU") == 1)
    assert towerray.optimize("truss10-size", chains=1, steps=20, pool=pool).status == "finished"
"""
AS_A_GUEST = """
import sys, ray, towerray
from small_problems import bracket
from towerray.runs.workers.connection import joined_ray

@ray.remote(num_cpus=1)
class OtherWork:
    def answer(self):
        return 42

with joined_ray(sys.argv[1]):
    other = OtherWork.remote()
    ray.get(other.answer.remote())  # it holds the only CPU
    run = towerray.optimize(bracket(), chains=3, steps=300)
    assert round(run.weight, 6) == 32.8 and "caller" not in run.nodes
    assert ray.get(other.answer.remote()) == 42
"""


@pytest.fixture
def cluster(newcomer):
    with loopback_cluster(newcomer) as up:
        up.grow_to(1)
        yield up


def services(cluster, name):
    """Oldest first, so the head's leads."""
    found = [process for process in cluster._keeper.children() if process.name() == name]
    return sorted(found, key=psutil.Process.create_time)


def assert_succeeds(script, cluster, folder):
    environment = cluster.environment | {"PYTHONPATH": str(Path(ray_processes.__file__).parent)}
    command = [sys.executable, "-c", script, cluster.address]

    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, timeout=400)

    assert done.returncode == 0, done.stderr.decode()


def test_the_whole_demand_is_asked_for_and_an_idle_pool_gives_its_cpus_back(cluster, tmp_path):
    assert_succeeds(DEMAND, cluster, tmp_path)


def test_a_run_beside_a_full_ray_ends_and_leaves_it_running(cluster, tmp_path):
    assert_succeeds(AS_A_GUEST, cluster, tmp_path)


@pytest.mark.parametrize("victim", ["raylet", "gcs_server"])
def test_a_lost_head_ends_the_run_with_3_and_its_best_saved(victim, cluster, tmp_path):
    arguments = f"optimize truss10-size --time-limit 900 --address {cluster.address} --out run"
    with command(arguments, cluster.environment, tmp_path) as run:
        wait_until(lambda: steps_saved(tmp_path / "run"), run)
        services(cluster, victim)[0].kill()
        _, errors = run.communicate(timeout=200)

    assert run.returncode == 3 and "`towerray resume run`" in errors, errors
    assert read(tmp_path / "run" / "run.json")["status"] == "interrupted"
    assert towerray.check("truss10-size", tmp_path / "run" / "best.json").feasible
    assert (tmp_path / "run" / "report.html").exists()


def test_the_cpu_of_a_frozen_worker_goes_to_a_new_one(cluster, gate, undisturbed, tmp_path):
    gate.hold("slice", 500, most=1)
    arguments = f"optimize {REFERENCE_ARGUMENTS} --address {cluster.address} --out run"
    with command(arguments, cluster.environment | gate.variables(late_seconds=10), tmp_path) as run:
        (pid,) = wait_until(lambda: gate.held, run)
        with suppress(ProcessLookupError):  # to the run it is frozen already
            os.kill(pid, signal.SIGSTOP)
        _, errors = run.communicate(timeout=200)

    assert run.returncode == 0 and "lost its worker" in errors, errors
    assert outcome(tmp_path / "run") == undisturbed
    wait_until(lambda: not psutil.pid_exists(pid))

"""What a run asks of a cluster, what it gives back, and what it saves when the cluster dies."""

import subprocess
import sys

import psutil
import pytest
from loopback_cluster import loopback_cluster
from ray_processes import (
    REFERENCE_ARGUMENTS,
    actors,
    command,
    outcome,
    read,
    steps_saved,
    wait_until,
)

import towerray

pytestmark = pytest.mark.slow

DEMAND = """
import signal, sys, time, ray, towerray
from ray._private.state import actors
from towerray.runs.workers import confirmers, pool as pools

def living(kind):
    return [a for a in actors().values() if a["ActorClassName"] == kind and a["State"] != "DEAD"]

def stop_once_all_are_asked_for(progress):
    if progress.stage == "searching" and not seen and len(living("HypothesisWorker")) == 2:
        seen.append(len(living("ChainWorker")))
        signal.raise_signal(signal.SIGINT)

seen, pools.IDLE_SECONDS = [], 1.0
confirmers.WORKERS_TO_A_CONFIRMER = 1  # so there is one on the head, and one beside the worker
with towerray.open_pool(address=sys.argv[1]) as pool:
    try:
        towerray.optimize(
            "truss10-size", chains=256, steps=10**7, pool=pool, progress=stop_once_all_are_asked_for
        )
    except towerray.Interrupted:
        assert seen == [256], seen
    while living("ChainWorker") or living("HypothesisWorker"):
        time.sleep(0.1)
    while ray.available_resources().get("CPU") != 1:
        time.sleep(0.1)
    assert towerray.optimize("truss10-size", chains=1, steps=20, pool=pool).status == "finished"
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


def test_the_whole_demand_is_asked_for_and_an_idle_pool_gives_its_cpus_back(cluster, tmp_path):
    script = [sys.executable, "-c", DEMAND, cluster.address]

    done = subprocess.run(
        script, cwd=tmp_path, env=cluster.environment, capture_output=True, timeout=200
    )

    assert done.returncode == 0, done.stderr.decode()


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


def test_the_cpu_of_a_frozen_worker_goes_to_a_new_one(cluster, undisturbed, tmp_path):
    arguments = f"optimize {REFERENCE_ARGUMENTS} --address {cluster.address} --out run"
    with command(arguments, cluster.environment, tmp_path) as run:
        (frozen,) = wait_until(lambda: actors("ChainWorker.advance", cluster._keeper.pid), run)
        frozen.suspend()
        _, errors = run.communicate(timeout=200)

    assert run.returncode == 0 and "lost its worker" in errors, errors
    assert outcome(tmp_path / "run") == undisturbed
    wait_until(lambda: not frozen.is_running(), seconds=60)

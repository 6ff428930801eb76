"""Searching in the calling process: without Ray, while Ray starts, and after it has failed."""

import signal
import subprocess
import sys
from contextlib import suppress

import matplotlib
import psutil
import pytest
from ray_processes import REFERENCE, actors, command, is_alive, outcome, read, wait_until
from small_problems import bracket, saved

import towerray
from towerray.problem import load_problem
from towerray.search.chain import Searcher
from towerray.search.methods import start_chain
from towerray.search.state import ChainState, StepSlice

SHORT_RUNS = """
import os, sys, psutil, towerray
import threadpoolctl  # sets a variable of its own, against crashes with two OpenMP libraries

stages, children = set(), set()

def watch(progress):
    stages.add(progress.stage)
    children.update(psutil.Process().children(recursive=True))

before = dict(os.environ)
for search, more in ((towerray.optimize, {}), (towerray.study, {"seeds": 2})):
    done = search("p.json", steps=50, workers=0, progress=watch, **more)
    assert towerray.resume(done.folder).weight == done.weight
assert not children and "compiling" not in stages and "ray" not in sys.modules

assert towerray.optimize("p.json", steps=50, progress=watch).weight == done.weight
assert children and not any(child.is_running() for child in children)
assert dict(os.environ) == before and "ray" not in sys.modules
"""


@pytest.mark.slow
@pytest.mark.ci
def test_without_ray_a_run_is_interrupted_and_resumed_to_the_same_result(undisturbed, tmp_path):
    pressed = []

    def ctrl_c(progress):
        if not pressed and progress.stage == "searching":
            pressed.append(signal.raise_signal(signal.SIGINT))

    with pytest.raises(towerray.Interrupted) as caught:
        towerray.optimize(**REFERENCE, out=tmp_path, workers=0, progress=ctrl_c)
    run = towerray.resume(tmp_path)

    assert caught.value.run.status == "interrupted"
    assert run.nodes.keys() == {"caller"} and run.workers == 1
    assert outcome(tmp_path) == undisturbed


@pytest.mark.slow
@pytest.mark.ci
def test_no_workers_need_no_ray_and_a_short_run_leaves_none(tmp_path, newcomer):
    towerray.optimize(bracket(), out=tmp_path / "warm", chains=1, steps=1, workers=0)
    saved(tmp_path / "p.json", bracket())
    # Without its list of fonts, matplotlib would start a child of its own to find them.
    newcomer["MPLCONFIGDIR"] = matplotlib.get_cachedir()

    done = subprocess.run(
        [sys.executable, "-c", SHORT_RUNS], cwd=tmp_path, env=newcomer, capture_output=True
    )

    assert done.returncode == 0 and not done.stderr, done.stderr.decode()


@pytest.mark.slow
def test_a_chain_goes_from_the_caller_to_an_actor_and_back_when_ray_dies(tmp_path, newcomer):
    total, checkpoint = 10**7, tmp_path / "run" / "chains" / "0.json"

    def wait_for_slices(count):
        for _ in range(count):
            step = read(checkpoint)["state"]["step"]
            wait_until(lambda step=step: read(checkpoint)["state"]["step"] > step, run)

    arguments = f"optimize tower47-shape --chains 1 --steps {total} --out run"
    with command(arguments, newcomer, tmp_path) as run:
        wait_until(lambda: checkpoint.exists() and actors("ChainWorker.run", run.pid), run)
        wait_for_slices(2)
        family = run.children(recursive=True)
        for child in run.children():
            with suppress(psutil.NoSuchProcess):
                child.kill()
        wait_for_slices(2)
        run.send_signal(signal.SIGINT)
        _, errors = run.communicate(timeout=60)

    assert run.returncode == 130 and "the search carries on in this process" in errors
    assert not any(map(is_alive, family))
    nodes = read(tmp_path / "run" / "run.json")["nodes"]
    state = ChainState(**read(checkpoint)["state"])
    assert len(nodes) == 2 and "caller" in nodes and sum(nodes.values()) == state.step
    alone, _ = Searcher(load_problem("tower47-shape")).advance(
        start_chain("anneal", {}, 0, 0, None), StepSlice(state.step, total)
    )
    assert state == alone


def test_no_workers_exclude_a_cluster_but_such_a_run_can_move_to_one(pool, tmp_path):
    with pytest.raises(towerray.InputError, match="0 searches in this process.*--address"):
        towerray.optimize(bracket(), workers=0, address="auto")
    with pytest.raises(towerray.InputError, match="--workers: got 0"):
        towerray.submit(bracket(), workers=0)
    run = towerray.optimize(bracket(), out=tmp_path, chains=1, steps=50, workers=0)
    (tmp_path / "chains" / "0.json").unlink()

    moved = towerray.resume(tmp_path, pool=pool)

    assert moved.weight == run.weight and moved.nodes.keys() > {"caller"}

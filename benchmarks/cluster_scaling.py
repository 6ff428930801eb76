"""What a second worker gains, what a message and a run cost, and what 256 chains need in memory.

Run as `python -m benchmarks.cluster_scaling [workers] [messages] [runs] [memory]`, on idle cores.
"""

import math
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import Any
from unittest.mock import patch

import psutil

import towerray
from towerray.problem import load_problem
from towerray.runs.checkpoints import WRITING_SHARE, Checkpointer
from towerray.runs.run import Progress, Run
from towerray.runs.scheduler import chains as chain_stage
from towerray.runs.studies.outcome import StudyProgress
from towerray.runs.workers.pool import Pool
from towerray.runs.workers.process import ONE_THREAD, environment
from towerray.search.chain import Searcher, warm_kernels
from towerray.search.methods import start_chain
from towerray.search.state import StepSlice

ROUNDS = 3
CORES = 1_000


def optimize(pool: Pool, **options: Any) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        return towerray.optimize("tower220", out=folder, pool=pool, **options)


def warm_up(pool: Pool) -> None:
    while optimize(pool, chains=2, steps=200).workers < 2:
        if pool.cpus < 2:
            raise RuntimeError("this benchmark needs two cores")


def bare_chain(steps: int) -> float:
    """The seconds that one chain takes without Ray, once its kernels are loaded."""
    problem = load_problem("tower220")
    warm_kernels(problem, "anneal")
    searcher, began = Searcher(problem), time.perf_counter()
    searcher.advance(start_chain("anneal", {}, 0, 0, None), StepSlice(steps, steps))
    return time.perf_counter() - began


def workers() -> None:
    """The same work on one worker and on two, in alternating rounds; and what the cores allow."""
    chains, steps = 4, 1_500
    with towerray.open_pool(2) as pool:
        warm_up(pool)
        rounds = [
            [optimize(pool, chains=chains, steps=steps, workers=count).seconds for count in (1, 2)]
            for _ in range(ROUNDS)
        ]
    one, two = (chains * steps / median(seconds) for seconds in zip(*rounds, strict=True))
    ratios = ", ".join(f"{first / second:.2f}" for first, second in rounds)
    print(f"steps a second: {one:.0f} on one worker, {two:.0f} on two: {two / one:.2f} ({ratios})")
    with environment(ONE_THREAD), ProcessPoolExecutor(2, get_context("spawn")) as processes:
        gains = [
            2
            * processes.submit(bare_chain, steps).result()
            / max(processes.map(bare_chain, (steps, steps)))
            for _ in range(ROUNDS)
        ]
    print(f"two bare processes against one: {', '.join(f'{gain:.2f}' for gain in gains)}")


def messages() -> None:
    """The coordinator's CPU time, in all its threads, for a slice sent and its answer taken in.

    Slices of one step give many messages. Calls to an actor that can never start stand in for
    those of a large pool, which the coordinator must watch. Checkpoints have their own allowance.
    The host, which passes the messages on to Ray, is another process and is not counted.
    """
    chains, steps = 4, 300
    clock = {}

    def note(progress: Progress) -> None:
        clock.setdefault(progress.stage, time.process_time())

    with (
        towerray.open_pool(2) as pool,
        patch.object(Checkpointer, "write_due"),
        patch.object(Checkpointer, "write_all"),
    ):
        warm_up(pool)
        absent = pool.actors.chain_actor(cpus=CORES)
        for watched in (2, CORES):
            for _ in range(watched - 2):
                pool._calls.add(absent.call("introduce"), print, patience=math.inf)
            clock.clear()
            with patch.object(chain_stage, "slice_seconds", lambda _: 0.0):
                optimize(pool, chains=chains, steps=steps, progress=note)
            cost = (clock["confirming"] - clock["searching"]) / (chains * steps)
            busy = cost * CORES / chain_stage.slice_seconds(CORES) + WRITING_SHARE
            print(f"{watched} calls watched: {1e3 * cost:.2f} ms a message, so {CORES} cores")
            print(f"  keep it {busy:.0%} busy, with checkpoints")


def runs() -> None:
    """The coordinator's CPU time, in all its threads, to begin, confirm and record one run.

    The runs of a study take a few steps each, so that this is nearly all that they cost it.
    """
    seeds, spent = 3, []

    def note(progress: StudyProgress) -> None:
        if progress.result:
            spent.append(time.process_time())

    with towerray.open_pool(2) as pool:
        for name in ("tower220", "tower132-suspension"):
            with tempfile.TemporaryDirectory() as folder:
                towerray.optimize(name, out=f"{folder}/warm", chains=1, steps=5, pool=pool)
                began = time.process_time()
                out = f"{folder}/study"
                towerray.study(name, seeds=seeds, steps=5, out=out, pool=pool, progress=note)
            cost = (spent[-1] - began) / seeds
            print(f"{name}: {cost:.2f} s for a run of four chains")


def memory() -> None:
    """Peak proportional set size, in which a shared page counts once."""
    for steps in (200, 1_000):
        with tempfile.TemporaryDirectory() as folder:
            options = f"optimize tower25-shape --chains 256 --workers 2 --steps {steps} --out"
            command = [Path(sys.executable).with_name("towerray"), *options.split(), folder]
            run = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            began, own, total = time.monotonic(), 0, 0
            while run.poll() is None:
                with suppress(psutil.Error):
                    sizes = [p.memory_full_info().pss for p in (run, *run.children(recursive=True))]
                    own, total = max(own, sizes[0]), max(total, sum(sizes))
                time.sleep(0.5)
        if run.returncode:
            raise RuntimeError(f"the run ended with status {run.returncode}")
        seconds = time.monotonic() - began
        print(f"{steps} steps: coordinator {own >> 20} MB, all {total >> 20} MB, {seconds:.0f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (workers, messages, runs, memory)}
    for name in sys.argv[1:] or parts:
        parts[name]()

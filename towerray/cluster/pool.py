"""A pool of actors that any number of runs can pass through."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from itertools import cycle
from typing import Any

import numpy as np
import ray

from towerray.cluster.actors import ChainWorker, HypothesisWorker, SharedProblem
from towerray.cluster.process import ONE_THREAD
from towerray.cluster.runtime import local_ray, usable_cpus
from towerray.errors import RunError
from towerray.mechanics.reference import Response
from towerray.model import Design

Actor = Any  # a Ray handle, whose methods exist only at run time
MOST_HYPOTHESIS_WORKERS = 4
START_SECONDS = 180
CACHED_KERNEL_SECONDS = 4  # a longer wait means that they are being compiled


class Pool:
    """Chain workers hold a CPU each. Hypothesis workers hold none, so they never wait for one."""

    def __init__(self, size: int, cpus_each: int = 1, **options: Any) -> None:
        chain_worker: Any = ray.remote(ChainWorker)
        hypothesis_worker: Any = ray.remote(HypothesisWorker)
        self.chain_workers: list[Actor] = [
            chain_worker.options(num_cpus=cpus_each, **options).remote() for _ in range(size)
        ]
        self.hypothesis_workers: list[Actor] = [
            hypothesis_worker.options(num_cpus=0, **options).remote()
            for _ in range(min(size, MOST_HYPOTHESIS_WORKERS))
        ]

    def close(self) -> None:
        for actor in self.chain_workers + self.hypothesis_workers:
            ray.kill(actor)
        self.chain_workers, self.hypothesis_workers = [], []

    def prepare(
        self, shared: SharedProblem, method: str, count: int, on_compile: Callable[[], None]
    ) -> list[Actor]:
        """Up to `count` chain workers, ready to take a step at once."""
        workers = self.chain_workers[:count]
        try:
            nodes = ray.get([w.load.remote(shared) for w in workers], timeout=START_SECONDS)
        except ray.exceptions.GetTimeoutError:
            raise RunError(
                f"Ray did not start {len(workers)} workers within {START_SECONDS} s; "
                "free some CPUs, or lower --workers"
            ) from None
        # Numba's cache has no lock, so one worker on each node fills it before the rest read it.
        first = list(dict(zip(nodes, workers, strict=True)).values())
        warming = [worker.warm.remote(shared, method) for worker in first]
        if ray.wait(warming, num_returns=len(warming), timeout=CACHED_KERNEL_SECONDS)[1]:
            on_compile()
        ray.get(warming)
        ray.get([worker.warm.remote(shared, method) for worker in workers if worker not in first])
        return workers

    def shares(self, hypotheses: int) -> list[tuple[Actor, tuple[int, ...]]]:
        """Runs of hypotheses, each with its worker.

        The runs are the same in every pool, so that not even rounding depends on its size.
        """
        runs = np.array_split(np.arange(hypotheses), min(hypotheses, MOST_HYPOTHESIS_WORKERS))
        return list(zip(cycle(self.hypothesis_workers), (tuple(run.tolist()) for run in runs)))

    def solve(self, shared: SharedProblem, hypotheses: int, design: Design) -> Response:
        shares = self.shares(hypotheses)
        calls = [worker.confirm.remote(shared, share, design) for worker, share in shares]
        return Response.join(ray.get(calls))


@contextmanager
def open_pool(workers: int | None) -> Iterator[Pool]:
    """A pool on the Ray that this process has joined, or else on a private one."""
    with ExitStack() as stack:
        if ray.is_initialized():
            pool = _guest_pool(workers)
        else:
            size = min(workers or usable_cpus(), usable_cpus())
            stack.enter_context(local_ray(size))
            pool = Pool(size)
        stack.callback(pool.close)
        yield pool


def _guest_pool(workers: int | None) -> Pool:
    """Take free CPUs only. If there is none, one worker runs without claiming any."""
    free = int(ray.available_resources().get("CPU", 0))
    size = max(1, min(workers or free, free))
    return Pool(size, min(1, free), runtime_env={"env_vars": ONE_THREAD})

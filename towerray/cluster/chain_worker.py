"""The actor that advances chains. Each call brings all it needs, so any actor can take any call."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import lru_cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, NamedTuple

import ray
from filelock import FileLock, Timeout

from towerray.jit.kernels import cache_root
from towerray.search.state import ChainState, Sample, StepSlice, TimedSlice

if TYPE_CHECKING:
    from towerray.search.chain import Searcher
from towerray.cluster.actors import PROBLEMS_KEPT, Actor, SharedProblem, searched_problem


class Setup(NamedTuple):
    """What a chain actor must have ready before it takes a slice of a run."""

    shared: SharedProblem
    method: str
    team: int  # hypothesis actors that analyse for it; 0 to analyse in its own process


@lru_cache(PROBLEMS_KEPT)
def _searcher(shared: SharedProblem, team: int) -> Searcher:
    from towerray.cluster.solver import ActorSolver
    from towerray.search.chain import Searcher

    problem = searched_problem(shared)
    load_cases = len(problem.load_case_names)
    return Searcher(problem, ActorSolver(shared, load_cases, team) if team else None)


@contextmanager
def _after_the_first_on_this_node() -> Iterator[None]:
    """Numba's cache has no lock, so one worker fills it while the others wait to read it."""
    installation = hashlib.sha256(__file__.encode()).hexdigest()[:16]
    lock = FileLock(cache_root() / f"{installation}.lock")
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # a cache that cannot be written or locked
            try:
                stack.enter_context(lock.acquire(blocking=False))
            except Timeout:
                lock.acquire()
                lock.release()
        yield


class ChainWorker:
    """Advances whichever chain it is handed."""

    def introduce(self) -> tuple[str, str]:
        """Its node, and the version of towerray there."""
        return str(ray.get_runtime_context().get_node_id()), version("towerray")

    def prepare(self, setup: Setup) -> bool:
        """Do all that is slow the first time; return whether that took compiling kernels."""
        from numba.core.event import install_recorder

        from towerray.search.chain import warm_kernels
        from towerray.search.methods import start_chain

        problem = searched_problem(setup.shared)
        with _after_the_first_on_this_node(), install_recorder("numba:compile") as compiled:
            warm_kernels(problem, setup.method)
        searcher = _searcher(setup.shared, setup.team)
        if setup.team:
            searcher.advance(start_chain(setup.method, {}, 0, 0, None), StepSlice(1, 1_000_000))
        return bool(compiled.buffer)

    def advance(
        self, setup: Setup, state: ChainState, budget: StepSlice | TimedSlice
    ) -> tuple[ChainState, list[Sample]]:
        return _searcher(setup.shared, setup.team).advance(state, budget)


_chain_worker: Any = ray.remote(ChainWorker)


def chain_actor(cpus: int, **options: Any) -> Actor:
    """Ray does not restart it: the pool does, and the slice goes to whichever actor is free."""
    return _chain_worker.options(num_cpus=cpus, scheduling_strategy="SPREAD", **options).remote()

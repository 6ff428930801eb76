"""The two kinds of actor. Each call brings all it needs, so any actor can take any call."""

from __future__ import annotations

import hashlib
import json
import pickle
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.metadata import version
from typing import TYPE_CHECKING, Any, NamedTuple

import ray
from filelock import FileLock, Timeout

from towerray.kernels import cache_root
from towerray.mechanics.reference import Response, solve
from towerray.model import Design, Floats, Problem
from towerray.problem import compile_problem
from towerray.search.state import ChainState, Sample, StepSlice, TimedSlice

if TYPE_CHECKING:
    from towerray.mechanics.engine import Engine
    from towerray.search.chain import Searcher

Actor = Any  # a Ray handle, whose methods exist only at run time
PROBLEMS_KEPT = 4  # in each actor
CALL_RETRIES = 20  # Ray backs off between them, so they outlast a slow restart


@dataclass(frozen=True)
class SharedProblem:
    """A problem in Ray's object store. An actor fetches and compiles it on first sight."""

    digest: str
    document: ray.ObjectRef = field(compare=False)

    @classmethod
    def put(cls, problem: Problem) -> SharedProblem:
        text = json.dumps(dict(problem.document))
        return cls(hashlib.sha256(text.encode()).hexdigest(), ray.put(text))


class Setup(NamedTuple):
    """What a chain actor must have ready before it takes a slice of a run."""

    shared: SharedProblem
    method: str
    team: int  # hypothesis actors that analyse for it; 0 to analyse in its own process


@lru_cache(PROBLEMS_KEPT)
def _problem(shared: SharedProblem) -> Problem:
    return compile_problem(json.loads(ray.get(shared.document)))


@lru_cache(PROBLEMS_KEPT)
def _searcher(shared: SharedProblem, team: int) -> Searcher:
    from towerray.cluster.analyst import ActorAnalyst
    from towerray.search.chain import Searcher

    problem = _problem(shared)
    hypotheses = len(problem.hypothesis_names)
    return Searcher(problem, ActorAnalyst(shared, hypotheses, team) if team else None)


@lru_cache(PROBLEMS_KEPT)
def _engine(shared: SharedProblem, share: range) -> Engine:
    from towerray.mechanics.engine import Engine

    return Engine(_problem(shared), share)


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

        problem = _problem(setup.shared)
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


class HypothesisWorker:
    """Holds the analyses of a share of the hypotheses.

    A `request` is the pickled arguments of the `Engine` method. Ray would deliver bare arrays
    read-only, and for those Numba would compile its kernels afresh.
    """

    def confirm(self, shared: SharedProblem, share: tuple[int, ...], design: Design) -> Response:
        """Solve with SciPy, not with the kernel that the search relied on."""
        return solve(_problem(shared), design, share)

    def analyse(self, shared: SharedProblem, share: range, request: bytes) -> Floats | None:
        return _engine(shared, share).analyse(**pickle.loads(request))

    def differentiate(self, shared: SharedProblem, share: range, request: bytes) -> Floats:
        return _engine(shared, share).differentiate(**pickle.loads(request))


_chain_worker: Any = ray.remote(ChainWorker)
_hypothesis_worker: Any = ray.remote(HypothesisWorker)


def chain_actor(cpus: int, **options: Any) -> Actor:
    """Ray does not restart it: the pool does, and the slice goes to whichever actor is free."""
    return _chain_worker.options(num_cpus=cpus, scheduling_strategy="SPREAD", **options).remote()


def hypothesis_actor(**options: Any) -> Actor:
    """It reserves no CPU, so it never waits for one. Ray restarts it and repeats its calls.

    It lives on its creator's node, so that no lost node leaves a caller waiting for it.
    """
    options["label_selector"] = {"ray.io/node-id": ray.get_runtime_context().get_node_id()}
    resilient = {"max_restarts": -1, "max_task_retries": CALL_RETRIES}
    return _hypothesis_worker.options(num_cpus=0, **resilient, **options).remote()

"""The worker that advances chains, be it a Ray actor or a thread of the caller.

Each call brings all it needs, so any worker can take any call.
"""

from __future__ import annotations

from functools import lru_cache, partial
from threading import Event
from typing import TYPE_CHECKING, NamedTuple

from towerray.processes import usable_cpus
from towerray.runs.workers.code import code_hash
from towerray.runs.workers.shared import PROBLEMS_KEPT, SharedProblem, problem_of, searched_problem
from towerray.search.layout.trial import Outcome, Trial
from towerray.search.methods import start_chain
from towerray.search.state import ChainState, Sample, StepSlice, TimedSlice

if TYPE_CHECKING:
    from towerray.search.chain import Searcher


class Setup(NamedTuple):
    """What a chain worker must have ready, beside the problem, before it takes a run's slice."""

    method: str
    team: int  # hypothesis actors that analyse for it; 0 to analyse in its own process


def _new_searcher(shared: SharedProblem, team: int) -> Searcher:
    from towerray.search.chain import Searcher

    problem = searched_problem(shared)
    if not team:
        return Searcher(problem)
    from towerray.runs.workers.solver import ActorSolver

    return Searcher(problem, ActorSolver(shared, len(problem.loading.load_case_names), team))


class ChainWorker:
    """Advances whichever chain it is handed."""

    def __init__(self) -> None:
        self.cancelled = Event()  # a thread cannot be killed, so it is asked to stop compiling
        self._searcher = lru_cache(PROBLEMS_KEPT)(_new_searcher)

    def introduce(self) -> tuple[str, str]:
        """Its node in Ray, and the hash of towerray's code there."""
        import ray

        return str(ray.get_runtime_context().get_node_id()), code_hash()

    def prepare(self, shared: SharedProblem, setup: Setup, may_compile: bool) -> bool:
        """Do all that is slow the first time. Return False if that needs `may_compile`."""
        from towerray.mechanics.fast.jit.warming import compile_kernels, lacking_kernels
        from towerray.search.chain import warm_kernels

        warm = partial(warm_kernels, searched_problem(shared), setup.method)
        if may_compile:
            compile_kernels(warm, usable_cpus(), self.cancelled)
        elif lacking_kernels(warm):
            return False
        searcher = self._searcher(shared, setup.team)
        if setup.team:
            searcher.advance(start_chain(setup.method, {}, 0, 0, None), StepSlice(1, 1_000_000))
        return True

    def advance(
        self, shared: SharedProblem, setup: Setup, state: ChainState, budget: StepSlice | TimedSlice
    ) -> tuple[ChainState, list[Sample]]:
        return self._searcher(shared, setup.team).advance(state, budget)

    def try_layout(self, shared: SharedProblem, setup: Setup, trial: Trial) -> Outcome:
        from towerray.search.layout.trials import carry_out

        return carry_out(problem_of(shared), trial)

"""The worker that searches, be it a Ray actor or a thread of the caller, and what it is asked.

Each call brings all that it needs, so any worker can take any call.
"""

from __future__ import annotations

import threading
from functools import lru_cache, partial
from typing import TYPE_CHECKING, NamedTuple

from towerray.processes import usable_cpus
from towerray.runs.migrations import carried_over
from towerray.runs.workers.code import code_hash
from towerray.runs.workers.handles import Runner
from towerray.runs.workers.shared import PROBLEMS_KEPT, SharedProblem, problem_of, searched_problem
from towerray.search.layout.trial import Outcome, Trial
from towerray.search.methods import start_chain
from towerray.search.state import ChainState, Sample, StepSlice, TimedSlice

if TYPE_CHECKING:
    from towerray.search.chain import Searcher


class Setup(NamedTuple):
    """What a chain worker must have ready before it takes a task."""

    problem: SharedProblem
    method: str
    team: int  # load-case actors that analyse for it; 0 to analyse in its own process

    @property
    def key(self) -> tuple[str, str, int]:
        """What tells it from other setups, without the problem's text."""
        return self.problem.digest, self.method, self.team


class ChainWorker(Runner):
    """Runs whichever task it is handed, once it is prepared for that task's `Setup`."""

    def __init__(self) -> None:
        self.cancelled = threading.Event()  # a thread cannot be killed, only asked to stop

    def introduce(self) -> tuple[str, str]:
        """Return its node in Ray, and the hash of towerray's code there."""
        import ray

        return str(ray.get_runtime_context().get_node_id()), code_hash()

    def prepare(self, shared: SharedProblem, method: str, team: int, may_compile: bool) -> bool:
        """Do all that is slow the first time. Return False if that needs `may_compile`."""
        from towerray.mechanics.fast.jit.warming import compile_kernels, lacking_kernels
        from towerray.search.chain import warm_kernels

        warm = partial(warm_kernels, searched_problem(shared), method)
        if may_compile:
            compile_kernels(warm, usable_cpus(), self.cancelled)
        elif lacking_kernels(warm):
            return False
        searcher = _kept.searcher(shared, team)
        if team:  # the first step starts the team
            searcher.advance(start_chain(method, {}, 0, 0, None), StepSlice(1, 1_000_000))
        return True


def advance_chain(
    shared: SharedProblem, team: int, state: ChainState, budget: StepSlice | TimedSlice
) -> tuple[ChainState, list[Sample]]:
    """Run one slice of a chain, and return its new state and its new rows of history."""
    searcher = _kept.searcher(shared, team)
    return searcher.advance(carried_over(state, searcher), budget)


def try_layout(shared: SharedProblem, trial: Trial) -> Outcome:
    """Carry out one trial of a layout."""
    from towerray.search.layout.trials import carry_out

    return carry_out(problem_of(shared), trial)


def _new_searcher(shared: SharedProblem, team: int) -> Searcher:
    from towerray.search.chain import Searcher

    problem = searched_problem(shared)
    if not team:
        return Searcher(problem)
    from towerray.runs.workers.solver import ActorSolver

    return Searcher(problem, ActorSolver(shared, len(problem.loading.load_case_names), team))


class _Kept(threading.local):
    """A searcher holds buffers, so each thread has its own."""

    def __init__(self) -> None:
        self.searcher = lru_cache(PROBLEMS_KEPT)(_new_searcher)


_kept = _Kept()

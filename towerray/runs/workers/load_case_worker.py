"""The actor that analyses a share of the load cases."""

from __future__ import annotations

import pickle
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import ray

from towerray.model import Floats
from towerray.runs.workers.handles import Runner
from towerray.runs.workers.shared import PROBLEMS_KEPT, SharedProblem, searched_problem

if TYPE_CHECKING:
    from towerray.mechanics.fast.engine import Solver

Actor = Any  # a Ray handle, whose methods exist only at run time


@lru_cache(PROBLEMS_KEPT)
def _engine(shared: SharedProblem, share: range) -> Solver:
    from towerray.mechanics.fast.slack_engine import solver_for

    return solver_for(searched_problem(shared), share)


class LoadCaseWorker(Runner):
    """Analyses for confirmations, or holds an `Engine` for a share of a chain's load cases.

    A `request` is the pickled arguments of the `Engine` method. Ray would deliver bare arrays
    read-only, and for those Numba would compile its kernels afresh.
    """

    def introduce(self) -> None:
        """Answers once the actor has started."""

    def analyse(self, shared: SharedProblem, share: range, request: bytes) -> Floats | None:
        """Return what `Engine.analyse` does, for these load cases."""
        return _engine(shared, share).analyse(**pickle.loads(request))

    def differentiate(self, shared: SharedProblem, share: range, request: bytes) -> Floats:
        """Return what `Engine.differentiate` does, for these load cases."""
        return _engine(shared, share).differentiate(**pickle.loads(request))


_load_case_worker: Any = ray.remote(LoadCaseWorker)


def load_case_actor(node: str = "", **options: Any) -> Actor:
    """Start one with these Ray `options`. It reserves no CPU, so it never waits for one.

    It lives on `node`: by default its creator's, so that no lost node leaves that one waiting.
    """
    place = {"ray.io/node-id": node or ray.get_runtime_context().get_node_id()}
    return _load_case_worker.options(num_cpus=0, label_selector=place, **options).remote()

"""The actor that analyses a share of the load cases."""

from __future__ import annotations

import pickle
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import ray

from towerray.mechanics.response import Response
from towerray.model import Design, Floats
from towerray.runs.workers.shared import PROBLEMS_KEPT, SharedProblem, problem_of, searched_problem
from towerray.verdict.family.verdict import Task, analyse_task

if TYPE_CHECKING:
    from towerray.mechanics.fast.engine import Solver

Actor = Any  # a Ray handle, whose methods exist only at run time
CALL_RETRIES = 20  # Ray backs off between them, so they outlast a slow restart


@lru_cache(PROBLEMS_KEPT)
def _engine(shared: SharedProblem, share: range) -> Solver:
    from towerray.mechanics.fast.slack_engine import solver_for

    return solver_for(searched_problem(shared), share)


class HypothesisWorker:
    """Holds the analyses of a share of the load cases.

    A `request` is the pickled arguments of the `Engine` method. Ray would deliver bare arrays
    read-only, and for those Numba would compile its kernels afresh.
    """

    def introduce(self) -> None:
        """Answers once the actor has started."""

    def confirm(self, shared: SharedProblem, task: Task, design: Design) -> Response:
        """Solve with SciPy, not with the kernel that the search relied on."""
        return analyse_task(problem_of(shared), design, task)

    def analyse(self, shared: SharedProblem, share: range, request: bytes) -> Floats | None:
        return _engine(shared, share).analyse(**pickle.loads(request))

    def differentiate(self, shared: SharedProblem, share: range, request: bytes) -> Floats:
        return _engine(shared, share).differentiate(**pickle.loads(request))


_hypothesis_worker: Any = ray.remote(HypothesisWorker)


def hypothesis_actor(node: str | None = None, **options: Any) -> Actor:
    """It reserves no CPU, so it never waits for one. Ray restarts it and repeats its calls.

    It lives on `node`: by default its creator's, so that no lost node leaves that one waiting.
    """
    options["label_selector"] = {"ray.io/node-id": node or ray.get_runtime_context().get_node_id()}
    resilient = {"max_restarts": -1, "max_task_retries": CALL_RETRIES}
    return _hypothesis_worker.options(num_cpus=0, **resilient, **options).remote()

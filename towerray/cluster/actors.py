"""The two kinds of actor. Each call brings all it needs, so any actor can take any call."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING

import ray

from towerray.mechanics.reference import Response, solve
from towerray.model import Design, Floats, Indices, Problem
from towerray.problem import compile_problem
from towerray.search.state import ChainState, Sample, StepSlice, TimedSlice

if TYPE_CHECKING:
    from towerray.mechanics.engine import Engine
    from towerray.search.chain import Searcher

PROBLEMS_KEPT = 4  # in each actor


@dataclass(frozen=True)
class SharedProblem:
    """A problem in Ray's object store. An actor fetches and compiles it on first sight."""

    digest: str
    document: ray.ObjectRef = field(compare=False)

    @classmethod
    def put(cls, problem: Problem) -> SharedProblem:
        text = json.dumps(dict(problem.document))
        return cls(hashlib.sha256(text.encode()).hexdigest(), ray.put(text))


@lru_cache(PROBLEMS_KEPT)
def _problem(shared: SharedProblem) -> Problem:
    return compile_problem(json.loads(ray.get(shared.document)))


@lru_cache(PROBLEMS_KEPT)
def _searcher(shared: SharedProblem) -> Searcher:
    from towerray.search.chain import Searcher

    return Searcher(_problem(shared))


@lru_cache(PROBLEMS_KEPT)
def _engine(shared: SharedProblem, hypotheses: tuple[int, ...]) -> Engine:
    from towerray.mechanics.engine import Engine

    return Engine(_problem(shared), hypotheses)


class ChainWorker:
    """Advances whichever chain it is handed."""

    def load(self, shared: SharedProblem) -> str:
        """Do the slow imports, and say which node this is."""
        import towerray.search.chain  # noqa: F401

        _problem(shared)
        return str(ray.get_runtime_context().get_node_id())

    def warm(self, shared: SharedProblem, method: str) -> None:
        from towerray.search.chain import warm_kernels

        warm_kernels(_problem(shared), method)
        _searcher(shared)

    def advance(
        self, shared: SharedProblem, state: ChainState, budget: StepSlice | TimedSlice
    ) -> tuple[ChainState, list[Sample]]:
        return _searcher(shared).advance(state, budget)


class HypothesisWorker:
    """Holds the analyses of a share of the hypotheses."""

    def confirm(self, shared: SharedProblem, share: tuple[int, ...], design: Design) -> Response:
        """Solve with SciPy, not with the kernel that the search relied on."""
        return solve(_problem(shared), design, share)

    def analyse(
        self, shared: SharedProblem, share: tuple[int, ...], values: Floats, areas: Floats
    ) -> Floats | None:
        # Arrays arrive read-only, for which Numba would compile its kernels afresh.
        return _engine(shared, share).analyse(values.copy(), areas.copy())

    def differentiate(
        self,
        shared: SharedProblem,
        share: tuple[int, ...],
        values: Floats,
        areas: Floats,
        quantities: Indices,
        hypotheses: Indices,
    ) -> Floats:
        engine = _engine(shared, share)
        return engine.differentiate(values.copy(), areas.copy(), quantities, hypotheses)

"""The problem as it travels to the workers."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from towerray.mechanics.response import Response
from towerray.model import Design, Problem
from towerray.problem import compile_problem
from towerray.problem.documents import stored_document
from towerray.search.evaluation.load_cases import with_distinct_load_cases
from towerray.verdict.verdict import AnalysisTask, analyse_task

PROBLEMS_KEPT = 4  # in each worker


@dataclass(frozen=True)
class SharedProblem:
    """A problem as it travels. A worker compiles it on first sight."""

    digest: str
    document: Any = field(compare=False)  # JSON text, or a reference to it in Ray's object store

    @classmethod
    def of(cls, problem: Problem) -> SharedProblem:
        """Return the problem as text, with the hash of that text."""
        text = json.dumps(stored_document(problem))
        return cls(hashlib.sha256(text.encode()).hexdigest(), text)


@lru_cache(PROBLEMS_KEPT)
def problem_of(shared: SharedProblem) -> Problem:
    """Return the compiled problem."""
    text = shared.document
    if not isinstance(text, str):
        import ray

        text = ray.get(text)
    return compile_problem(json.loads(text))


@lru_cache(PROBLEMS_KEPT)
def searched_problem(shared: SharedProblem) -> Problem:
    """Return the problem with the load cases that a search analyses."""
    return with_distinct_load_cases(problem_of(shared))


def analyse_shared(shared: SharedProblem, design: Design, task: AnalysisTask) -> Response:
    """Analyse by the reference solver, not by the kernels that the search relied on."""
    return analyse_task(problem_of(shared), design, task)

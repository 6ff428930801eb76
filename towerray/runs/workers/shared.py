"""The problem as it travels to the workers."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from towerray.model import Problem
from towerray.problem import compile_problem
from towerray.search.evaluation.load_cases import with_distinct_load_cases

PROBLEMS_KEPT = 4  # in each worker


@dataclass(frozen=True)
class SharedProblem:
    """A problem as it travels. A worker compiles it on first sight."""

    digest: str
    document: Any = field(compare=False)  # JSON text, or a reference to it in Ray's object store

    @classmethod
    def of(cls, problem: Problem) -> SharedProblem:
        text = json.dumps(dict(problem.document))
        return cls(hashlib.sha256(text.encode()).hexdigest(), text)


@lru_cache(PROBLEMS_KEPT)
def problem_of(shared: SharedProblem) -> Problem:
    text = shared.document
    if not isinstance(text, str):
        import ray

        text = ray.get(text)
    return compile_problem(json.loads(text))


@lru_cache(PROBLEMS_KEPT)
def searched_problem(shared: SharedProblem) -> Problem:
    """Return the problem with the load cases that a search analyses."""
    return with_distinct_load_cases(problem_of(shared))

"""Goes once its callers have moved."""

from collections.abc import Iterator

from towerray.mechanics.response import Response
from towerray.model import Design, Problem
from towerray.model.limits import Finding, Judgement, SectionLimit
from towerray.problem.limits.buckling import OverallBuckling

__all__ = ["DISPLACEMENT", "Finding", "limit_verdicts"]
DISPLACEMENT = "displacement"


def limit_verdicts(problem: Problem, design: Design, response: Response) -> Iterator[Judgement]:
    for limit in problem.limits:
        if not isinstance(limit, OverallBuckling):
            yield from limit.judge(problem, design, response)


def _sections(problem: Problem, design: Design) -> Iterator[Judgement]:
    for limit in problem.limits.of(SectionLimit):
        yield from limit.judge(problem, design)


def _leg_order(problem: Problem, design: Design) -> Iterator[Judgement]:
    return iter(())

"""Fills the old fields of `Limits`. Goes once its callers have moved."""

from types import SimpleNamespace

from towerray.model import Problem
from towerray.problem.limits.clearances import Clearances
from towerray.problem.limits.displacements import Displacements
from towerray.problem.limits.spacings import Spacings


def with_old_fields(problem: Problem) -> Problem:
    limits = problem.limits
    shape = SimpleNamespace(
        clearances=[c for limit in limits.of(Clearances) for c in limit.clearances],
        spacings=[s for limit in limits.of(Spacings) for s in limit.spacings],
    )
    return problem.with_limits(
        displacements=Displacements.of(problem), shape=shape, feet=limits.need_reactions(problem)
    )

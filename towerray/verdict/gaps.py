"""What a verdict leaves unchecked."""

from towerray.model import Problem
from towerray.problem.limits.clearances import Clearances
from towerray.problem.variants import towers_not_checked


def not_checked(problem: Problem) -> list[str]:
    """List what a verdict on this problem says nothing about."""
    gaps = list(problem.sizing.rules.not_checked)
    if problem.limits.least_buckling_factor is None:
        gaps.append("second-order effects and overall buckling")
    if not problem.specification.has_line:  # a line says these of itself
        if not problem.loading.self_weight:
            gaps.append("self weight")
        if problem.specification.has_tower and not problem.limits.of(Clearances):
            gaps.append("electrical clearances")
    return [*gaps, *towers_not_checked(problem), *problem.loading.line.not_checked]

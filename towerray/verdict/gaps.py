"""What a verdict leaves unchecked."""

from towerray.model import Problem
from towerray.problem.variants import towers_not_checked


def not_checked(problem: Problem) -> list[str]:
    """What a verdict says nothing about."""
    gaps = list(problem.sizing.rules.not_checked)
    if problem.limits.least_buckling_factor is None:
        gaps.append("second-order effects and overall buckling")
    if "line" not in problem.document:  # a line says these of itself
        if not problem.loading.self_weight:
            gaps.append("self weight")
        if problem.tower and not problem.limits.shape.clearances:
            gaps.append("electrical clearances")
    return [*gaps, *towers_not_checked(problem), *problem.loading.line.not_checked]

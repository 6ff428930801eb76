"""What a verdict leaves unchecked."""

from towerray.model import Problem
from towerray.verdict.family.summary import OTHER_LEGS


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
    if problem.family and any(len(set(variant.legs)) > 1 for variant in problem.family.variants):
        gaps.append(OTHER_LEGS)
    return [*gaps, *problem.loading.line.not_checked]

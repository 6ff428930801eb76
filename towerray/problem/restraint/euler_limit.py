"""Keeps a strut below its Euler load, under rules that would not check its buckling at all."""

import numpy as np

from towerray.codes.members.sets.allowable_stress import AllowableStress, ColumnCurve
from towerray.model import Problem


def with_euler_limit(problem: Problem) -> Problem:
    """Limit the stress to π²·E/(L/r)² if stability is checked, and the radii r are known."""
    rules = problem.sizing.rules
    if not isinstance(rules, AllowableStress) or rules.euler or rules.column_curve:
        return problem
    if (
        problem.limits.least_buckling_factor is None
        or np.isnan(problem.sizing.catalog.radius).any()
    ):
        return problem
    modulus = problem.sizing.material.modulus / problem.units.pascals
    # With no stocky range, the curve is Euler's at every slenderness.
    curve = ColumnCurve.model_construct(
        a=rules.compression, b=1.0, transition=0.0, c=np.pi**2 * modulus
    )
    return problem.with_sizing(rules=rules.model_copy(update={"column_curve": curve}))

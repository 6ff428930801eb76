"""The utilisation that each group's strength is meant to keep under."""

from collections.abc import Mapping

import numpy as np

from towerray.model import Floats, Problem
from towerray.verdict.members.checks import MemberCheck


def group_targets(problem: Problem) -> Floats:
    """Return each group's target: the file's, or else the rule set's for its role, or else 1."""
    given, roles = problem.sizing.target_utilisation or {}, problem.structure.group_roles
    if not isinstance(given, Mapping):
        return np.full(len(roles), float(given))
    by_role = {**problem.sizing.rules.usual_targets, **given}
    return np.array([by_role.get(role, 1.0) for role in roles], float)


def over_targets(problem: Problem, checks: Mapping[str, MemberCheck], targets: Floats) -> Floats:
    """Return each member's greatest utilisation, with those of strength over its group's target."""
    worst, own = np.zeros(len(problem.structure.ends)), targets[problem.structure.member_group]
    for check in checks.values():
        aim = own if check.failure.is_of_strength else 1
        worst = np.maximum(worst, check.utilisation / aim)
    return worst

"""The utilisation that each group's strength is meant to keep under."""

from collections.abc import Mapping

import numpy as np

from towerray.model import Floats, Problem
from towerray.verdict.members.bending import BENDING
from towerray.verdict.members.checks import MemberCheck

IN_BENDING = ("climber", BENDING)  # checks of strength that limit no axial force


def group_targets(problem: Problem) -> Floats:
    """Return each group's target: the file's, or else the rule set's for its role, or else 1."""
    given = problem.sizing.target_utilisation or {}
    if not isinstance(given, Mapping):
        return np.full(len(problem.structure.group_names), float(given))
    by_role = {**problem.sizing.rules.usual_targets, **given}
    return np.array([by_role.get(role, 1.0) for role in problem.structure.group_roles], float)


def is_of_strength(name: str, check: MemberCheck) -> bool:
    """Tell a check of strength, which has a target, from one of proportions, which has none."""
    return bool(check.sign) or name in IN_BENDING


def over_targets(problem: Problem, checks: Mapping[str, MemberCheck], targets: Floats) -> Floats:
    """Return each member's greatest utilisation, with those of strength over its group's target."""
    worst, own = np.zeros(len(problem.structure.ends)), targets[problem.structure.member_group]
    for name, check in checks.items():
        aim = own if is_of_strength(name, check) else 1
        worst = np.maximum(worst, check.utilisation / aim)
    return worst

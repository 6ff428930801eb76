"""The bolts of a design, as they are listed."""

from typing import Any

import numpy as np

from towerray.codes.members.bolted import BOLT_CHECKS
from towerray.codes.members.joints import bolt_lines
from towerray.verdict.assessment import Assessment
from towerray.verdict.family.verdict import FamilyAssessment
from towerray.verdict.members.bolt_schedule import group_details


def described_bolts(whole: Assessment | FamilyAssessment) -> dict[str, dict[str, Any]]:
    """Group -> its bolts' `number` and `size`, the `legs` that share them, and their `utilisation`.

    That is in shear and bearing. Under rules without bolts there is no entry.
    """
    problem, bolts = whole.problem, whole.design.bolts
    if not bolts:
        return {}
    used = np.zeros(len(bolts))
    if isinstance(whole, FamilyAssessment):
        parts = [(tower.groups, part) for tower, part in whole.verdicts]
    else:
        parts = [(np.arange(len(bolts)), whole)]
    for groups, part in parts:
        for name in part.member_checks.keys() & BOLT_CHECKS:
            utilisation = part.member_checks[name].utilisation
            np.maximum.at(used, groups[part.problem.structure.member_group], utilisation)
    rows = zip(
        problem.structure.group_names, bolts, group_details(problem), used.tolist(), strict=True
    )
    return {
        group: {**own._asdict(), "legs": bolt_lines(detail), "utilisation": utilisation}
        for group, own, detail, utilisation in rows
    }

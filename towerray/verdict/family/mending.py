"""Enlarges the few groups of a family that pass the search's screening and fail the full check."""

import numpy as np

from towerray.model import Design
from towerray.verdict.assessment import TOLERANCE
from towerray.verdict.family.verdict import FamilyAssessment
from towerray.verdict.members.checks import check_members
from towerray.verdict.reach import reachable_targets
from towerray.verdict.targets import over_targets

RESERVE = 0.995  # of its target, that a new section may use under the old forces


def mended(verdict: FamilyAssessment) -> Design | None:
    """Give each group over its target the next section that meets it. None if nothing changes."""
    problem, limits = verdict.problem, verdict.problem.limits.sections
    sections, area = verdict.design.sections.copy(), problem.sizing.catalog.area
    targets = reachable_targets(problem)
    waiting = verdict.over_targets(targets) > 1 + TOLERANCE
    rows = np.argsort(area, kind="stable")
    if limits.max_profiles and len(set(sections.tolist())) >= limits.max_profiles:
        rows = rows[np.isin(rows, sections)]
    for row in rows:
        if not (tried := waiting & limits.allowed[:, row] & (area[sections] < area[row])).any():
            continue
        trial = Design(verdict.design.values, np.where(tried, row, sections))
        worst = np.zeros(len(sections))
        checks = check_members(problem, trial, verdict.own.envelope, tried)
        np.maximum.at(worst, problem.structure.member_group, over_targets(problem, checks, targets))
        passes = np.isin(limits.linked_to, limits.linked_to[tried & (worst <= RESERVE)])
        sections[passes], waiting[passes] = row, False
    for _ in limits.stacked:  # a leg that has grown needs as much below it
        lower, upper = limits.stacked[np.diff(area[sections[limits.stacked]])[:, 0] > 0].T
        sections[lower] = sections[upper]
    is_new = (sections != verdict.design.sections).any()
    return Design(verdict.design.values, sections) if is_new else None

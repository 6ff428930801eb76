"""The bolts that each group needs, worked out from its forces."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from towerray.model import Detail
from towerray.rules.assessment import TOLERANCE, Assessment, member_limits
from towerray.rules.bolted import BoltedAngles


class Bolts(NamedTuple):
    """At each end of every member of a group."""

    number: int
    size: str
    legs: int  # of the angle, among which the bolts are shared
    utilisation: float  # of these bolts, in shear and bearing


def bolt_schedule(assessment: Assessment) -> list[Bolts | None]:
    """For each group, the fewest bolts and then the smallest with which it passes every check.

    A group that fails anyway gets None, as do all under rules without bolts.
    """
    problem = assessment.problem
    rules, groups = problem.rules, len(problem.group_names)
    schedule: list[Bolts | None] = [None] * groups
    if not isinstance(rules, BoltedAngles):
        return schedule
    first_members = np.searchsorted(problem.member_group, np.arange(groups))
    details = [problem.details[index] for index in problem.member_detail[first_members]]
    worst = np.maximum.reduceat(assessment.member_utilisation, first_members)
    waiting = set(np.flatnonzero(worst <= 1 + TOLERANCE).tolist())
    for count in range(1, max(rules.max_bolts, rules.max_splice_bolts) + 1):
        for size in rules.sizes():
            if not (tried := [g for g in waiting if count in rules.bolt_counts(details[g])]):
                break
            bolted = tuple(_with_bolts(rules, detail, count, size) for detail in problem.details)
            limits = member_limits(replace(problem, details=bolted), assessment.design)
            by_check = limits.utilisations(assessment.demands)
            utilisation = np.max(list(by_check.values()), axis=0)
            of_bolts = np.maximum(by_check["bolts in tension"], by_check["bolts in compression"])
            of_bolts = np.maximum.reduceat(of_bolts, first_members)
            worst = np.maximum.reduceat(utilisation, first_members)
            for group in tried:
                if worst[group] <= 1 + TOLERANCE:
                    legs = 1 if details[group].eccentric_ends else 2
                    schedule[group] = Bolts(count, size, legs, float(of_bolts[group]))
                    waiting.remove(group)
    return schedule


def _with_bolts(rules: BoltedAngles, detail: Detail, count: int, size: str) -> Detail:
    if count not in rules.bolt_counts(detail):
        return detail
    if count == 1:  # which restrains nothing, and lowers the buckling load
        detail = replace(detail, single_bolt_ends=2, restrained_ends=0)
    return replace(detail, bolts=(count, size))

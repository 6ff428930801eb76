"""Judges members by the rule set. A *bar* is a real member, or one of its auxiliary checks."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from towerray.codes.members.formulas import formula, given
from towerray.model import Design, Detail, Flags, Floats, Indices, Problem
from towerray.model.rule_set import Criterion, Failure, Members, RuleSet
from towerray.problem.restraint.auxiliary import auxiliary_demands
from towerray.verdict.members.restraint import Restraints, claims_restraint, unrestrained

TOLERANCE = 1e-9
STEEPEST_FOOTHOLD = np.radians(30)  # nobody stands on a steeper member
SAME_FORCE = 1e-9  # a later row of forces governs only if it is greater by this share


class Envelope(NamedTuple):
    """What one design asks of each bar."""

    lengths: Floats
    footholds: Floats  # the cosine of its slope if a climber can stand on it, and else 0
    forces: Floats  # (2, bars): the greatest and the least factored force, tension positive
    rows: Indices  # (2, bars): the row of forces in which each occurs


class MemberCheck(NamedTuple):
    """One check of every member, at its worst bar. A member that lacks it has utilisation 0."""

    failure: Failure
    sign: int  # of the force that it limits: 1 for tension, -1 for compression, 0 for none
    utilisation: Floats
    capacity: Floats  # in newtons, or infinity
    demand: Floats
    row: Indices

    @classmethod
    def unused(cls, failure: Failure, sign: int, members: int) -> "MemberCheck":
        """Return a check that none of so many members has yet."""
        utilisation, demand = np.zeros(members), np.zeros(members)
        capacity, row = np.full(members, np.inf), np.zeros(members, np.int64)
        return cls(failure, sign, utilisation, capacity, demand, row)


def built_details(problem: Problem, design: Design) -> tuple[list[Detail], Indices]:
    """Return the details as this design has them, and the place among them of each bar's.

    They have the design's bolts, if those are chosen, and only the restraint that its legs give.
    """
    members, stated = problem.sizing.checked_bars()
    count = len(problem.structure.group_names)
    is_lost = np.zeros(count, bool)
    if claims_restraint(problem):
        is_lost = Restraints(problem).lost(design)
    elif not design.bolts:
        return list(problem.sizing.details), stated
    pairs, pair_of_bar = np.unique(
        stated * count + problem.structure.member_group[members], return_inverse=True
    )
    numbers: dict[Detail, int] = {}
    made: dict[tuple[object, ...], int] = {}
    places = []
    for index, group in zip(*divmod(pairs, count), strict=True):
        bolts = design.bolts[group] if design.bolts else None
        key = index, bolts, is_lost[group]
        if key not in made:
            detail = problem.sizing.details[index]
            if is_lost[group]:
                detail = unrestrained(detail)
            if bolts:
                detail = detail.with_bolts(bolts)
            made[key] = numbers.setdefault(detail, len(numbers))
        places.append(made[key])
    return list(numbers), np.array(places)[pair_of_bar]


def envelope(problem: Problem, design: Design, forces: Floats) -> Envelope:
    """Envelop factored member forces of shape (rows, members)."""
    structure, auxiliary = problem.structure, auxiliary_demands(problem, design, forces)
    signed = np.array([1, -1])[:, None, None] * np.hstack([forces, auxiliary.forces])
    greatest = signed.max(axis=1)
    rise = abs(structure.directions(design.values)[:, structure.dimensions - 1])
    footholds = np.where(rise < np.sin(STEEPEST_FOOTHOLD), np.sqrt(abs(1 - rise**2)), 0)
    return Envelope(
        np.concatenate([structure.lengths(design.values), auxiliary.lengths]),
        footholds[problem.sizing.checked_bars()[0]],
        greatest * [[1], [-1]],
        (signed >= (greatest - SAME_FORCE * abs(greatest))[:, None]).argmax(axis=1),
    )


def check_members(
    problem: Problem, design: Design, demands: Envelope, groups: Flags | None = None
) -> dict[str, MemberCheck]:
    """Return each check by name, for all members or only for those of some groups."""
    members = problem.sizing.checked_bars()[0]
    built, details = built_details(problem, design)
    group = problem.structure.member_group[members]
    if groups is not None:
        details = np.where(groups[group], details, -1)
    found: dict[tuple[Criterion, int], list[tuple[Indices, Floats]]] = defaultdict(list)
    for detail in np.unique(details[details >= 0]).tolist():
        bars = np.flatnonzero(details == detail)
        alike = problem.members(built[detail], design.sections[group[bars]], demands.lengths[bars])
        for key, figures in bar_figures(
            problem.sizing.rules, alike, demands.footholds[bars]
        ).items():
            found[key].append((bars, np.broadcast_to(figures, bars.shape)))
    checks = {}
    for criterion, sign in sorted(found, key=lambda key: (1, -1, 0).index(key[1])):
        check = MemberCheck.unused(criterion.failure, sign, len(problem.structure.ends))
        _fill_from_worst_bars(check, demands, members, found[criterion, sign])
        checks[criterion.name] = check
    return checks


def bar_figures(
    rules: RuleSet, alike: Members, footholds: Floats
) -> dict[tuple[Criterion, int], Floats]:
    """Return, by check and sign of force, each capacity; or with sign 0 the utilisation."""
    capacities = rules.capacities(alike)
    slope = given(footholds, "cos β", "of the member's slope")
    bending = {check: _on_slope(level, slope) for check, level in capacities.bending.items()}
    by_sign = {
        1: capacities.tension,
        -1: capacities.compression,
        0: capacities.proportions | bending,
    }
    return {(check, sign): of for sign, checks in by_sign.items() for check, of in checks.items()}


@formula("U", "bending on its slope", "level·slope")
def _on_slope(level: Floats, slope: Floats) -> Floats:
    return level * slope


def bar_utilisation(sign: int, forces: Floats, figures: Floats) -> Floats:
    """Return the utilisation under these forces, from one entry of `bar_figures`."""
    if not sign:
        return failing_nan(figures)
    return failing_nan(np.maximum(sign * forces, 0) / figures)


def _fill_from_worst_bars(
    check: MemberCheck, demands: Envelope, members: Indices, parts: list[tuple[Indices, Floats]]
) -> None:
    """Give each member the figures of its worst bar. Each of `parts` is some bars and theirs."""
    bars, figures = map(np.concatenate, zip(*parts, strict=True))
    side = int(check.sign < 0)
    forces, rows = demands.forces[side, bars], demands.rows[side, bars]
    utilisation = bar_utilisation(check.sign, forces, figures)
    worst_first = np.lexsort((figures, -utilisation))
    checked, place = np.unique(members[bars[worst_first]], return_index=True)
    worst = worst_first[place]
    check.utilisation[checked] = utilisation[worst]
    if check.sign:
        check.capacity[checked], check.demand[checked] = figures[worst], forces[worst]
        check.row[checked] = rows[worst]


def failing_nan(utilisation: Floats) -> Floats:
    """Return infinity for NaN: what could not be computed must fail every comparison."""
    return np.where(np.isnan(utilisation), np.inf, utilisation)

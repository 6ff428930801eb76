"""Judges members by the rule set. A *bar* is a real member, or one of its auxiliary checks."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from towerray.codes.members.bolted import with_bolts
from towerray.codes.members.steps import shared as say
from towerray.model import Design, Detail, Flags, Floats, Indices, Problem
from towerray.model.rule_set import Criterion, Failure, Members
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


def checked_bars(problem: Problem) -> tuple[Indices, Indices]:
    """Return the real member and the detail of each bar. The real members come first."""
    auxiliary = problem.sizing.auxiliary
    return (
        np.concatenate([np.arange(len(problem.structure.ends)), auxiliary.member]),
        np.concatenate([problem.sizing.member_detail, auxiliary.detail]),
    )


def built_details(problem: Problem, design: Design) -> tuple[list[Detail], Indices]:
    """Return the details as this design has them, and the place among them of each bar's.

    They have the design's bolts, if those are chosen, and only the restraint that its legs give.
    """
    members, given = checked_bars(problem)
    count = len(problem.structure.group_names)
    is_lost = np.zeros(count, bool)
    if claims_restraint(problem):
        is_lost = Restraints(problem).lost(design)
    elif not design.bolts:
        return list(problem.sizing.details), given
    pairs, pair_of_bar = np.unique(
        given * count + problem.structure.member_group[members], return_inverse=True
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
                detail = with_bolts(detail, bolts)
            made[key] = numbers.setdefault(detail, len(numbers))
        places.append(made[key])
    return list(numbers), np.array(places)[pair_of_bar]


def envelope(problem: Problem, design: Design, forces: Floats) -> Envelope:
    """Envelop factored member forces of shape (rows, members)."""
    auxiliary = auxiliary_demands(problem, design, forces)
    signed = np.array([1, -1])[:, None, None] * np.hstack([forces, auxiliary.forces])
    greatest = signed.max(axis=1)
    rise = abs(problem.structure.directions(design.values)[:, problem.structure.dimensions - 1])
    footholds = np.where(rise < np.sin(STEEPEST_FOOTHOLD), np.sqrt(abs(1 - rise**2)), 0)
    return Envelope(
        np.concatenate([problem.structure.lengths(design.values), auxiliary.lengths]),
        footholds[checked_bars(problem)[0]],
        greatest * [[1], [-1]],
        (signed >= (greatest - SAME_FORCE * abs(greatest))[:, None]).argmax(axis=1),
    )


def check_members(
    problem: Problem, design: Design, demands: Envelope, groups: Flags | None = None
) -> dict[str, MemberCheck]:
    """Return each check by name, for all members or only for those of some groups."""
    members, (built, details) = checked_bars(problem)[0], built_details(problem, design)
    group = problem.structure.member_group[members]
    details = details if groups is None else np.where(groups[group], details, -1)
    found: dict[tuple[Criterion, int], list[tuple[Indices, Floats]]] = defaultdict(list)
    for detail in np.unique(details[details >= 0]).tolist():
        bars = np.flatnonzero(details == detail)
        alike = problem.members(built[detail], design.sections[group[bars]], demands.lengths[bars])
        for key, figures in bar_limits(problem, alike, demands.footholds[bars]).items():
            found[key].append((bars, np.broadcast_to(figures, bars.shape)))
    order = sorted(found, key=lambda key: (1, -1, 0).index(key[1]))
    return {
        name.name: _worst_bars(problem, demands, name.failure, sign, members, found[name, sign])
        for name, sign in order
    }


def bar_limits(
    problem: Problem, alike: Members, slopes: Floats
) -> dict[tuple[Criterion, int], Floats]:
    """Return, by check and sign of force, each capacity; or with sign 0 the utilisation."""
    limits = problem.sizing.rules.capacities(alike)
    bending = {
        name: say.SLOPING(level * say.SLOPE(slopes), level=level)
        for name, level in limits.bending.items()
    }
    by_sign = {1: limits.tension, -1: limits.compression, 0: limits.proportions | bending}
    return {(name, sign): of for sign, checks in by_sign.items() for name, of in checks.items()}


def bar_utilisation(sign: int, forces: Floats, figures: Floats) -> Floats:
    return failing_nan(np.maximum(sign * forces, 0) / figures if sign else figures)


def _worst_bars(
    problem: Problem,
    demands: Envelope,
    failure: Failure,
    sign: int,
    members: Indices,
    parts: list[tuple[Indices, Floats]],
) -> MemberCheck:
    bars, figures = map(np.concatenate, zip(*parts, strict=True))
    forces, rows = demands.forces[int(sign < 0), bars], demands.rows[int(sign < 0), bars]
    utilisation = bar_utilisation(sign, forces, figures)
    worst_first = np.lexsort((figures, -utilisation))
    checked, place = np.unique(members[bars[worst_first]], return_index=True)
    worst, count = worst_first[place], len(problem.structure.ends)
    check = MemberCheck(
        failure,
        sign,
        np.zeros(count),
        np.full(count, np.inf),
        np.zeros(count),
        np.zeros(count, np.int64),
    )
    check.utilisation[checked] = utilisation[worst]
    if sign:
        check.capacity[checked], check.demand[checked] = figures[worst], forces[worst]
        check.row[checked] = rows[worst]
    return check


def failing_nan(utilisation: Floats) -> Floats:
    """A figure that could not be computed must fail, and NaN would pass some comparisons."""
    return np.where(np.isnan(utilisation), np.inf, utilisation)

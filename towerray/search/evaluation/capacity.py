"""Members that are checked alike, and their rule set as a table over length.

The table lets one kernel serve every rule set. It is exact for a member whose length is fixed.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from towerray.mechanics.fast.engine import quantity_count
from towerray.mechanics.fast.layout import Unsigned, span_jacobian, unsigned
from towerray.model import Detail, Floats, Indices, Problem
from towerray.problem.restraint.auxiliary import auxiliary_lengths
from towerray.verdict.members.restraint import unrestrained

KNOTS = 1024  # spaced as squares, which keeps the relative error small for short members too
TENSION, COMPRESSION, PROPORTIONS, BENDING = range(4)


class MemberClasses(NamedTuple):
    """The member classes: sets of bars that have the same capacities in every design.

    A class's bars share a group, a detail and a length. Bars are the real members and then the
    auxiliary checks. Linked groups count as the first of them.
    """

    group_start: Unsigned  # member classes are listed group by group
    group: Unsigned
    member_start: Unsigned
    bars: Unsigned
    members: Unsigned  # where each bar's force is in the evaluator's response
    leader: Unsigned  # one bar of each member class
    counts: Floats  # of real members, each by its group's `usage`
    span_origin: Floats  # (3 * member classes,)
    span_start: Unsigned  # the rest of the spans, as a sparse matrix over the expanded variables
    span_variable: Unsigned
    span_factor: Floats

    def span_matrix(self, variables: int) -> sparse.csr_array:
        """Return the spans' derivatives, as (3 * member classes, expanded variables)."""
        entries = (self.span_factor, self.span_variable, self.span_start)
        return sparse.csr_array(entries, shape=(len(self.span_origin), variables))


class CapacityTable(NamedTuple):
    """The rule set's checks, tabulated over length for every section.

    `unit_utilisation[row, kind, section]` is the utilisation per newton for TENSION and
    COMPRESSION, and the utilisation itself for PROPORTIONS and BENDING. All but PROPORTIONS are
    divided by the group's target.
    A member class of length L is interpolated
    at the row `first_row + √(L·knots_squared_per_metre)`.
    """

    unit_utilisation: Floats
    first_row: Unsigned  # for each member class
    unrestrained_row: Unsigned  # in its place, in a design whose legs cannot restrain the class
    knots_squared_per_metre: Floats  # for each member class; 0 if its length is fixed


def find_member_classes(problem: Problem) -> MemberClasses:
    """Sort the bars into member classes. Lengths are compared in three random designs."""
    lower, upper = problem.structure.variables.lower, problem.structure.variables.upper
    member, detail = problem.sizing.checked_bars()
    real, bars = len(problem.structure.ends), np.arange(len(member))
    probes = np.random.default_rng(0).uniform(lower, upper, (3, len(lower)))
    lengths = np.array(
        [np.append(problem.structure.lengths(v), auxiliary_lengths(problem, v)) for v in probes]
    )
    figures = [(lengths / lengths.max()).round(11)]
    if problem.sizing.rules.depends_on_slope:  # as a climber's moment does
        with np.errstate(invalid="ignore"):  # a probe may shrink a member to nothing
            slopes = [
                problem.structure.directions(v)[member, problem.structure.dimensions - 1]
                for v in probes
            ]
        figures += list(np.abs(slopes).round(9))
    # The forces decide the length of a strut of two pieces, so each is a class of its own.
    figures.append(np.append(np.zeros(real), (problem.sizing.auxiliary.twin >= 0) * bars[real:]))
    groups = problem.limits.sections.linked_to[problem.structure.member_group[member]]
    signature = np.vstack([groups, detail, *figures])
    _, leaders, member_class, counts = np.unique(
        signature.T, axis=0, return_index=True, return_inverse=True, return_counts=True
    )
    group, (first, second) = groups[leaders], problem.structure.ends[member[leaders]].T
    spans = span_jacobian(problem)[(3 * member[leaders, None] + np.arange(3)).ravel()]
    quantity = np.where(bars < real, bars, bars - real + quantity_count(problem))
    by_class = np.argsort(member_class.ravel(), kind="stable")
    usage = np.bincount(member_class.ravel(), problem.usage[problem.structure.member_group[member]])
    return MemberClasses(
        unsigned(np.searchsorted(group, np.arange(len(problem.structure.group_names) + 1))),
        unsigned(group),
        unsigned(np.cumsum([0, *counts])),
        unsigned(by_class),
        unsigned(quantity[by_class]),
        unsigned(leaders),
        np.where(leaders < real, usage, 0.0),
        (problem.structure.origin[second] - problem.structure.origin[first]).ravel(),
        unsigned(spans.indptr),
        unsigned(spans.indices),
        spans.data.astype(float),
    )


def tabulate(
    problem: Problem, classes: MemberClasses, targets: Floats, intervals: int = KNOTS
) -> CapacityTable:
    """Tabulate the rule set for all member classes.

    Each detail, with each target, gets a row for each fixed length. Its varying lengths share the
    `intervals`, from nearly zero to the longest that the variables' bounds allow.
    """
    lower, upper = problem.structure.variables.expanded_bounds()
    spans, auxiliary = span_jacobian(problem), problem.sizing.auxiliary
    play = (abs(spans) @ (upper - lower) / 2).reshape(-1, 3)
    origin = np.diff(problem.structure.origin[problem.structure.ends], axis=1).ravel()
    middle = (origin + spans @ (upper + lower) / 2).reshape(-1, 3)
    longest, varies = np.linalg.norm(abs(middle) + play, axis=1), play.any(axis=1)
    is_cut = (auxiliary.crossing >= 0) | (auxiliary.twin >= 0)
    longest = np.append(longest, auxiliary.pieces @ longest)[classes.leader]
    varies = np.append(varies, (auxiliary.pieces @ varies > 0) | is_cut)[classes.leader]
    members, details = (figures[classes.leader] for figures in problem.sizing.checked_bars())
    aims = targets[problem.structure.member_group[members]]

    parts: list[Floats] = []
    first_row: Indices = np.zeros(len(longest), np.int64)
    unrestrained_row, density = first_row.copy(), np.zeros(len(longest))
    for index, aim in sorted(set(zip(details.tolist(), aims.tolist(), strict=True))):
        detail, alike = problem.sizing.details[index], (details == index) & (aims == aim)
        rigid, varying = alike & ~varies, alike & varies
        offset = sum(map(len, parts))
        lengths, row = np.unique(longest[rigid], return_inverse=True)
        first_row[rigid] = offset + row
        if varying.any():
            first_row[varying] = offset + len(lengths)
            density[varying] = knots_squared = intervals**2 / longest[varying].max()
            knots = np.maximum(np.arange(intervals + 2), 0.01) ** 2 / knots_squared
            lengths = np.concatenate([lengths, knots])
        parts.append(tabulate_detail(problem, detail, lengths, aim))
        unrestrained_row[alike] = first_row[alike]
        if detail.restrained_ends:
            parts.append(tabulate_detail(problem, unrestrained(detail), lengths, aim))
            unrestrained_row[alike] += len(lengths)
    spare_row = np.zeros((1, *parts[0].shape[1:]))  # interpolation always reads the next row
    rows = np.concatenate([*parts, spare_row])
    return CapacityTable(rows, unsigned(first_row), unsigned(unrestrained_row), density)


def tabulate_detail(problem: Problem, detail: Detail, lengths: Floats, target: float) -> Floats:
    """Return one detail's rows, (lengths, 4, sections), with the worst check of each kind."""
    sections = np.arange(len(problem.sizing.catalog.area))
    found = problem.sizing.rules.capacities(problem.members(detail, sections, lengths[:, None]))
    unit_utilisation = np.zeros((len(lengths), 4, len(sections)))
    for kind, figures in (
        (TENSION, [1 / capacity for capacity in found.tension.values()]),
        (COMPRESSION, [1 / capacity for capacity in found.compression.values()]),
        (PROPORTIONS, list(found.proportions.values())),
        (BENDING, list(found.bending.values())),
    ):
        for figure in figures:
            unit_utilisation[:, kind] = np.maximum(unit_utilisation[:, kind], figure)
    unit_utilisation[:, [TENSION, COMPRESSION, BENDING]] /= target
    return unit_utilisation

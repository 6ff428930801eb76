"""The order of the legs, as the search sees it: none heavier than the one that it stands on."""

from dataclasses import replace

import numpy as np

from towerray.mechanics.fast.layout import Unsigned, unsigned
from towerray.model import Indices, Problem


def _pairs(problem: Problem) -> Indices:
    """Return rows of (lower group, upper group). Linked groups count as the first of them."""
    limits = problem.limits.sections
    pairs: Indices = np.unique(limits.linked_to[limits.stacked], axis=0)
    return pairs[pairs[:, 0] != pairs[:, 1]]


def legs_above(problem: Problem) -> tuple[Unsigned, Unsigned]:
    """Return `Checks.above_start` and `Checks.above`."""
    lower, upper = _pairs(problem).T
    groups = np.arange(len(problem.structure.group_names) + 1)
    return unsigned(np.searchsorted(lower, groups)), unsigned(upper)


def without_unsupported_sections(problem: Problem) -> Problem:
    """Forbid each leg the sections that are heavier than all those allowed to the legs below it."""
    limits, area, pairs = problem.limits.sections, problem.sizing.catalog.area, _pairs(problem)
    allowed, count = limits.allowed.copy(), 0
    while count != (count := int(allowed.sum())):
        for lower, upper in pairs:
            supported = allowed[upper] & (area <= area[allowed[lower]].max())
            if supported.any():
                allowed[upper] = supported
    return problem.with_limits(sections=replace(limits, allowed=allowed[limits.linked_to]))

"""A problem's limits in the forms that the search's kernels take, one form for each kind."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from towerray.mechanics.fast.engine import bundled, quantity_count
from towerray.mechanics.fast.layout import unsigned
from towerray.model import Flags, Floats, Indices, Problem
from towerray.model.limits import GeometryLimit, Quantity, ResponseLimit, SectionOrder, no_pairs
from towerray.search.evaluation.check_kernels import OrderTable


class StackedRows:
    """The rows of every limit on geometry, one limit after another."""

    def __init__(self, problem: Problem) -> None:
        every = (limit.rows(problem) for limit in problem.limits.of(GeometryLimit))
        self._parts = [rows for rows in every if rows.names]
        self.names = tuple(name for rows in self._parts for name in rows.names)

    def utilisations(self, expanded: Floats, sections: Indices | None = None) -> Floats:
        """Return one for each of `names`, from the free and derived variables."""
        parts = [rows.utilisations(expanded, sections) for rows in self._parts]
        return np.concatenate(parts or [np.zeros(0)])

    def jacobian(self, values: Floats, sections: Indices | None = None) -> Floats:
        """Return the utilisations' derivatives, as (names, free variables)."""
        parts = [rows.jacobian(values, sections) for rows in self._parts]
        return np.vstack(parts or [np.zeros((0, len(values)))])


class LimitedQuantities:
    """The quantities of the solver's response that some limit applies to, and their scales."""

    def __init__(self, problem: Problem) -> None:
        limits = [limit for limit in problem.limits.of(ResponseLimit) if not limit.is_idle(problem)]
        self.checks = tuple(limit.check for limit in limits)
        self.has_displacements = any(limit.quantity is Quantity.DISPLACEMENT for limit in limits)
        # A last layer of zeros keeps the shape where there is no limit.
        scales = np.zeros((len(limits) + 1, 2, len(problem.loading.loads), quantity_count(problem)))
        for own, limit in zip(scales, limits, strict=False):
            places, is_found = _places_in_response(problem, limit)
            for side, scale in zip(own, limit.scales(problem), strict=True):
                side[:, places] = np.where(is_found, scale, 0)
        limited = np.flatnonzero(scales.any(axis=(0, 1, 2)))
        self.quantities = unsigned(limited)
        self._scales = np.array([[bundled(side[:, limited]) for side in own] for own in scales])

    def scales(self, factors: Mapping[str, float]) -> Floats:
        """Return `Checks.limit_scales`: of each quantity's tightest limit, times its factor."""
        by_limit = np.array([*(factors.get(check, 1.0) for check in self.checks), 0.0])
        up, down = (by_limit[:, None, None, None, None] * self._scales).swapaxes(0, 1)
        return np.array([up.max(axis=0), down.min(axis=0)])

    def utilisations(self, response: Floats) -> dict[str, float]:
        """Return each limit's greatest utilisation in a bundled response, without its factor."""
        used = self._scales * response[:, self.quantities]
        greatest = used.reshape(len(used), -1).max(axis=1, initial=0)
        return dict(zip(self.checks, greatest.tolist(), strict=False))


def _places_in_response(problem: Problem, limit: ResponseLimit) -> tuple[Indices, Flags | bool]:
    """Return where the solver keeps a limit's quantities, and whether it finds each of them.

    It keeps the forces, then a figure for each component of each node, and then the inverse of the
    buckling factor. That figure is the reaction of a fixed component, or else the displacement.
    """
    members, fixed = len(problem.structure.ends), problem.structure.fixed.ravel()
    match limit.quantity:
        case Quantity.FORCE:
            return limit.places, True
        case Quantity.DISPLACEMENT:
            return members + limit.places, ~fixed[limit.places]
        case Quantity.REACTION:
            return members + limit.places, fixed[limit.places]
        case Quantity.INVERSE_BUCKLING_FACTOR:
            return members + len(fixed) + limit.places, True


def _leaders(problem: Problem, order: SectionOrder) -> Indices:
    """Return rows of (lower group, upper group). Linked groups count as the first of them."""
    pairs: Indices = np.unique(problem.limits.sections.linked_to[order.pairs], axis=0)
    return pairs[pairs[:, 0] != pairs[:, 1]]


def section_orders(problem: Problem) -> OrderTable:
    """Tabulate which groups stand above each group, in each order of sections."""
    orders, groups = problem.limits.sections.orders, len(problem.structure.group_names)
    sizes = np.zeros((len(orders), len(problem.sizing.catalog.area)))
    pairs = [no_pairs()]
    for number, order in enumerate(orders):
        sizes[number] = order.sizes
        pairs.append(_leaders(problem, order) + np.array([number * groups, 0]))
    rows, upper = np.vstack(pairs).T
    starts = np.searchsorted(rows, np.arange(len(orders) * groups + 1))
    return OrderTable(sizes, unsigned(starts), unsigned(upper))


def without_unsupported_sections(problem: Problem) -> Problem:
    """Forbid each upper group the sections that are larger than all those allowed below it."""
    choices = problem.limits.sections
    allowed = choices.allowed.copy()
    pairs = [(order.sizes, pair) for order in choices.orders for pair in _leaders(problem, order)]
    while True:  # forbidding a section in one group may forbid another above it
        count = allowed.sum()
        for sizes, (lower, upper) in pairs:
            supported = allowed[upper] & (sizes <= sizes[allowed[lower]].max())
            if supported.any():
                allowed[upper] = supported
        if allowed.sum() == count:
            break
    return problem.with_limits(sections=replace(choices, allowed=allowed[choices.linked_to]))

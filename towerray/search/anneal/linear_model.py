"""Build the linear model around one design, its anchor, from the sensitivities there."""

from typing import NamedTuple

import numpy as np

from towerray.jit.vectors import LANES, aligned_zeros
from towerray.model import Design, Floats, Indices
from towerray.search.anneal import model_kernels
from towerray.search.anneal.model_kernels import FORCES_KEPT, TERMS, Model, Singles
from towerray.search.evaluation.evaluator import Evaluator, Outcome

LIMITS_KEPT = 32


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


class Constraints(NamedTuple):
    """The checks that are near their limit, linear in the variables' shares of their ranges."""

    used: Floats
    gradients: Floats  # (constraints, variables)
    group: Indices  # its place in `Demands.utilisation`


class LinearModel:
    """Buffers that are filled anew at each anchor."""

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        problem, checks = evaluator.problem, evaluator.checks
        self.lower, self.upper = problem.variables.lower, problem.variables.upper
        self.ranges = self.upper - self.lower
        self.variables, self.groups = len(self.ranges), len(problem.group_names)
        self.families = len(checks.families.group)
        stride = padded(self.families)
        lengths_at = 2 * FORCES_KEPT * stride
        limited = len(checks.limited_quantities) * len(problem.hypothesis_names)
        self._limits = min(limited, LIMITS_KEPT)
        shapes_at = lengths_at + stride + padded(self._limits)
        values_at = shapes_at + padded(len(evaluator.shape.names))
        self.size = values_at + padded(self.variables)
        self.layout = Model(
            stride=stride,
            lengths_at=lengths_at,
            limits_at=lengths_at + stride,
            shapes_at=shapes_at,
            values_at=values_at,
            picks=np.zeros(values_at, np.int64),
            scales=np.zeros(values_at),
            group_start=checks.families.group_start,
            counts=checks.families.counts.astype(np.float32),
            menu=np.zeros((self.groups, LANES), np.int64),
            menu_mass=aligned_zeros((self.groups, LANES), np.float32),
            terms=aligned_zeros((self.families, TERMS, LANES), np.float32),
        )
        self.point = aligned_zeros((self.size,), np.float32)
        self.rates = np.zeros((self.variables + self.groups, self.size), np.float32)
        self.rates[np.arange(self.variables), values_at + np.arange(self.variables)] = 1
        self._by_mass = np.argsort(problem.catalog.area, kind="stable")
        self._span_rates = checks.families.span_matrix(problem.placement.shape[1])
        self.offered = problem.section_limits.allowed  # a cap on profiles narrows it
        self._family_group = checks.families.group.astype(np.int64)

    def shares(self, values: Floats) -> Floats:
        return (values - self.lower) / np.where(self.ranges > 0, self.ranges, 1)

    def lanes(self, sections: Indices) -> Indices:
        return (self.layout.menu == sections[:, None]).argmax(axis=1)

    def sections(self, lanes: Indices) -> Indices:
        chosen = self.layout.menu[np.arange(self.groups), lanes]
        return chosen[self.evaluator.problem.section_limits.tie]

    def lay_out_at(self, design: Design, free_groups: Indices) -> Outcome:
        """Choose the figures to follow and the sections to offer, and fill `point`."""
        evaluator, layout = self.evaluator, self.layout
        outcome = evaluator.evaluate(design)
        assert outcome is not None, "an anchor has always been analysed before"
        checks, scratch = evaluator.checks, np.empty_like(self._by_mass)
        model_kernels.choose_forces(checks, layout, outcome.response, np.empty(FORCES_KEPT))
        model_kernels.choose_menus(
            checks,
            evaluator.demands,
            layout,
            design.sections,
            free_groups,
            self.offered,
            self._by_mass,
            scratch,
        )
        if self._limits:
            self._choose_limits(outcome.response)
        self.fill(self.point, design, outcome)
        return outcome

    def anchor_at(self, design: Design, free_groups: Indices) -> Outcome:
        """Also fill `rates`: the point's derivatives to each share and each area's logarithm."""
        evaluator, layout = self.evaluator, self.layout
        outcome = self.lay_out_at(design, free_groups)
        rows = np.flatnonzero(layout.scales)
        bundles, quantities, lanes = np.unravel_index(layout.picks[rows], outcome.response.shape)
        rates = evaluator.differentiate(design, quantities, bundles * LANES + lanes)
        rates *= layout.scales[rows]
        rates[: self.variables] *= self.ranges[:, None]
        self.rates[:, : layout.values_at] = 0
        self.rates[:, rows] = rates
        if self.variables:
            self._set_geometric_rates(layout.lengths_at, self._length_rates(design.values))
            if evaluator.shape.names:
                self._set_geometric_rates(layout.shapes_at, evaluator.shape.jacobian(design.values))
        return outcome

    def _set_geometric_rates(self, at: int, jacobian: Floats) -> None:
        self.rates[: self.variables, at : at + len(jacobian)] = (jacobian * self.ranges).T

    def _length_rates(self, values: Floats) -> Floats:
        """(families, variables). The place of a crossing along its diagonal is taken as fixed."""
        demands, variables = self.evaluator.demands, self.evaluator.problem.variables
        spans = self._span_rates
        row = np.repeat(np.arange(spans.shape[0]), np.diff(spans.indptr))
        per_length = demands.length_shares**2 / demands.lengths
        rates = np.zeros((self.families, spans.shape[1]))
        lengthening = spans.data * demands.spans[row] * per_length[row // 3]
        np.add.at(rates, (row // 3, spans.indices), lengthening)
        return rates @ variables.jacobian(values) if variables.derived_names else rates

    def fill(self, point: Singles, design: Design, outcome: Outcome) -> None:
        """Put the exact figures of the design that was evaluated last into a point."""
        evaluator, at = self.evaluator, self.layout.values_at
        model_kernels.fill_point(
            evaluator.checks, evaluator.demands, self.layout, outcome.response, point
        )
        point[at : at + self.variables] = self.shares(design.values)

    def mass_gradient(self, lanes: Indices) -> Floats:
        per_metre = self.layout.menu_mass[self._family_group, lanes[self._family_group]]
        at = self.layout.lengths_at
        lengthening = self.rates[: self.variables, at : at + self.families]
        return (lengthening @ (per_metre * self.layout.counts)).astype(float)

    def constraints(self, lanes: Indices, least_used: float) -> Constraints:
        """At the anchor."""
        layout, point, count = self.layout, self.point, self.families
        per_pull, per_push, push_slope, proportion, proportion_slope = layout.terms[
            np.arange(count), :, lanes[self._family_group]
        ].T
        lengths = point[layout.lengths_at : layout.lengths_at + count]
        figures = point[: layout.limits_at].reshape(-1, layout.stride)[:, :count]
        # Each line of `figures` (pulls, pushes, lengths) gives one check of every family.
        own_rate = np.empty_like(figures)
        own_rate[:FORCES_KEPT] = per_pull
        own_rate[FORCES_KEPT:-1] = per_push + push_slope * lengths
        own_rate[-1] = proportion_slope
        used = own_rate * figures
        used[-1] += proportion
        line, family = np.nonzero(used > least_used)

        by_row = self.rates[: self.variables].T
        gradients = own_rate[line, family, None] * by_row[line * layout.stride + family]
        in_compression = (line >= FORCES_KEPT) & (line < 2 * FORCES_KEPT)
        by_length = in_compression * figures[line, family] * push_slope[family]
        gradients += by_length[:, None] * by_row[layout.lengths_at + family]
        limits = point[layout.limits_at : layout.values_at]
        rows = layout.limits_at + np.flatnonzero(limits > least_used)
        entry = self.groups + np.maximum(rows - layout.shapes_at + 1, 0)
        return Constraints(
            np.concatenate([used[line, family], point[rows]], dtype=float),
            np.concatenate([gradients, by_row[rows]], dtype=float),
            np.concatenate([self._family_group[family], entry]),
        )

    def area_steps(self, design: Design) -> Floats:
        """(groups, LANES): the multiple of its area's rates that each menu section causes.

        Scaling one bar's area by 1 + x changes every force by exactly x / (1 + d·x) times its
        rate, where d is 1 if the bar's own force is statically determinate and 0 if its strain is
        imposed. A group is treated as one bar, with d read from its greatest force.
        """
        layout, groups = self.layout, np.arange(self.groups)
        pushes_at = FORCES_KEPT * layout.stride
        rows = np.arange(self.families)
        rows = np.where(self.point[rows] > self.point[pushes_at + rows], rows, pushes_at + rows)
        rows = rows[np.lexsort((-self.point[rows], self._family_group))]
        rows = rows[np.minimum(layout.group_start[:-1], self.families - 1)]
        forces = np.maximum(self.point[rows], np.float32(1e-20)).astype(float)
        determinacy = (1 - self.rates[self.variables + groups, rows] / forces).clip(0, 1)
        area = self.evaluator.problem.catalog.area
        growth = area[layout.menu] / area[design.sections, None] - 1
        return growth / (1 + determinacy[:, None] * growth)

    def _choose_limits(self, response: Floats) -> None:
        checks, layout = self.evaluator.checks, self.layout
        figures, (up, down) = response[:, checks.limited_quantities], checks.limit_scales
        scales = np.where(figures > 0, up, down)
        used = figures * scales
        worst = np.argsort(-used, axis=None, kind="stable")[: self._limits]
        bundles, limits, lanes = np.unravel_index(worst, used.shape)
        rows = slice(layout.limits_at, layout.limits_at + len(worst))
        place = (bundles, checks.limited_quantities[limits], lanes)
        layout.picks[rows] = np.ravel_multi_index(place, response.shape)
        layout.scales[rows] = scales.flat[worst] * (used.flat[worst] > 0)

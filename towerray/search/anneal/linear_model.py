"""The first-order model of the designs near a base design, built from its sensitivities."""

from typing import NamedTuple

import numpy as np

from towerray.mechanics.fast.jit.vectors import LANES, aligned_zeros
from towerray.mechanics.fast.layout import length_jacobian
from towerray.model import Floats, Indices
from towerray.search.anneal import model_kernels
from towerray.search.anneal.model_kernels import (
    FORCES_KEPT,
    SAME_FORCE,
    TERMS,
    ModelLayout,
    Singles,
)
from towerray.search.evaluation.evaluator import Evaluation, Evaluator, Window

LIMITS_KEPT = 32


def padded(count: int) -> int:
    """Round a count up to whole vectors."""
    return -(-count // LANES) * LANES


class Constraints(NamedTuple):
    """The checks that are near their limit, linear in the parameters of the model's window."""

    utilisation: Floats
    gradients: Floats  # (constraints, parameters), at unchanged capacities
    group: Indices  # its place in `ClassDemands.utilisation`
    exponents: Floats  # the utilisation falls about as this power of its group's area


class LinearModel:
    """A `point` (see `model_kernels`) and its `derivatives`, both filled anew at each base design.

    `derivatives` has shape (parameters, size). Its rows are for each variable of the `window`, as
    a share of its range, and then for the logarithm of the area of each of the window's groups.
    """

    def __init__(self, evaluator: Evaluator) -> None:
        self.evaluator = evaluator
        problem, checks = evaluator.problem, evaluator.checks
        variables = problem.structure.variables
        self.lower, self.upper = variables.lower, variables.upper
        self.ranges = self.upper - self.lower
        self.variables, self.groups = len(self.ranges), len(problem.structure.group_names)
        self.classes = len(checks.classes.group)
        stride = padded(self.classes)
        lengths_at = 2 * FORCES_KEPT * stride
        limited = len(checks.limited_quantities) * len(problem.loading.load_case_names)
        self._limits = min(limited, LIMITS_KEPT)
        shape_limits_at = lengths_at + stride + padded(self._limits)
        values_at = shape_limits_at + padded(len(evaluator.shape.names))
        is_priced = evaluator.pricing is not None
        self.size = values_at + padded(self.variables + is_priced)
        self.layout = ModelLayout(
            stride=stride,
            lengths_at=lengths_at,
            limits_at=lengths_at + stride,
            shape_limits_at=shape_limits_at,
            values_at=values_at,
            overhead_at=values_at + self.variables if is_priced else 0,
            picks=np.zeros(values_at, np.int64),
            scales=np.zeros(values_at),
            group_start=checks.classes.group_start,
            above_start=checks.orders.above_start,
            above=checks.orders.above,
            counts=checks.classes.counts.astype(np.float32),
            candidates=np.zeros((self.groups, LANES), np.int64),
            candidate_size=aligned_zeros(
                (len(checks.orders.sizes), self.groups, LANES), np.float32
            ),
            candidate_price=aligned_zeros((self.groups, LANES), np.float32),
            candidate_fee=aligned_zeros((self.groups, LANES), np.float32),
            terms=aligned_zeros((self.classes, TERMS, LANES), np.float32),
        )
        self.point = aligned_zeros((self.size,), np.float32)
        self._by_price = np.argsort(
            problem.sizing.catalog.area * evaluator.relative_prices, kind="stable"
        )
        self._span_jacobian = checks.classes.span_matrix(problem.structure.placement.shape[1])
        self.offered = problem.limits.sections.allowed  # a cap on profiles narrows it
        self._class_group = checks.classes.group.astype(np.int64)

    def shares(self, values: Floats) -> Floats:
        """Return each variable as a share of its range, from 0 to 1."""
        return (values - self.lower) / np.where(self.ranges > 0, self.ranges, 1)

    def choices(self, sections: Indices) -> Indices:
        """Return the place of each group's section among its candidates."""
        return (self.layout.candidates == sections[:, None]).argmax(axis=1)

    def sections(self, choices: Indices) -> Indices:
        """Undo `choices`, and give linked groups the section of the first of them."""
        chosen = self.layout.candidates[np.arange(self.groups), choices]
        return chosen[self.evaluator.problem.limits.sections.linked_to]

    def lay_out_at(self, base: Evaluation, window: Window, spacing: float = 0.0) -> None:
        """Choose the forces and limits to follow and the candidate sections, and fill `point`.

        A group's candidates differ in mass by at least the share `spacing`.
        """
        self.base, self.window, self._is_tabulated = base, window, False
        self._lengthening = self._length_jacobian(base, window.variables)
        checks, layout = self.evaluator.checks, self.layout
        model_kernels.choose_forces(checks, layout, base.response, np.empty(FORCES_KEPT))
        model_kernels.choose_candidates(
            checks,
            base.demands,
            layout,
            base.design.sections,
            window.groups,
            self.offered,
            1.0 + spacing,
            self._by_price,
            np.empty_like(self._by_price[0]),
        )
        self.overhead_slopes = np.zeros(len(window.variables) + len(window.groups))
        if base.extras:
            self.overhead_slopes = self.evaluator.overhead_slopes(base, window)
        if self._limits:
            self._choose_limits(base.response)
        self.fill(self.point, base)

    def linearise_at(self, base: Evaluation, window: Window, spacing: float = 0.0) -> None:
        """Do as `lay_out_at`, and fill `derivatives` too."""
        self.lay_out_at(base, window, spacing)
        self.derivatives = self._slopes(np.arange(self.size))
        if self.layout.overhead_at:
            self.derivatives[:, self.layout.overhead_at] = self.overhead_slopes
        self._is_tabulated = True

    def _slopes(self, rows: Indices) -> Singles:
        """Return the columns of `derivatives` for some rows of the point."""
        if self._is_tabulated:
            return self.derivatives[:, rows]
        evaluator, layout, base = self.evaluator, self.layout, self.base
        variables, groups = self.window
        slopes = np.zeros((len(variables) + len(groups), len(rows)), np.float32)
        own = np.flatnonzero(layout.scales.take(rows, mode="clip") * (rows < layout.values_at))
        bundles, quantities, lanes = np.unravel_index(layout.picks[rows[own]], base.response.shape)
        found = evaluator.differentiate(base, quantities, bundles * LANES + lanes, self.window)
        found *= layout.scales[rows[own]]
        found[: len(variables)] *= self.ranges[variables, None]
        slopes[:, own] = found
        if not len(variables):
            return slopes
        jacobians = {layout.lengths_at: self._lengthening}
        if evaluator.shape.names:
            of_shape = evaluator.shape.jacobian(base.design.values, base.design.sections)
            jacobians[layout.shape_limits_at] = (of_shape * self.ranges)[:, variables]
        jacobians[layout.values_at] = np.arange(self.variables)[:, None] == variables
        for at, jacobian in jacobians.items():
            own = np.flatnonzero((rows >= at) & (rows < at + len(jacobian)))
            slopes[: len(variables), own] = jacobian[rows[own] - at].T
        return slopes

    def _length_jacobian(self, base: Evaluation, chosen: Indices) -> Floats:
        """Return (member classes, variables), with each crossing fixed along its diagonal."""
        if not len(chosen):
            return np.zeros((self.classes, 0))
        demands, variables = base.demands, self.evaluator.problem.structure.variables
        per_length = demands.length_shares**2 / demands.lengths
        jacobian = length_jacobian(
            self._span_jacobian, demands.spans.reshape(-1, 3) * per_length[:, None]
        )
        if variables.derived_names:
            return jacobian @ (variables.jacobian(base.design.values) * self.ranges)[:, chosen]
        return jacobian[:, chosen] * self.ranges[chosen]

    def fill(self, point: Singles, exact: Evaluation) -> None:
        """Put a design's exact figures into a point."""
        checks, at = self.evaluator.checks, self.layout.values_at
        model_kernels.fill_point(checks, exact.demands, self.layout, exact.response, point)
        point[at : at + self.variables] = self.shares(exact.design.values)
        if (pricing := self.evaluator.pricing) and exact.extras:
            layout, point[self.layout.overhead_at] = self.layout, exact.extras.overhead
            fees = pricing.fees(exact.extras.pieces, exact.demands, layout.candidates)
            layout.candidate_fee[:] = fees

    def masses(self) -> tuple[Floats, Floats]:
        """Return each group's priced mass at the base, and the objective's slopes to the variables.

        Both are in kg, a slope for the variable's whole range.
        """
        base, density = self.base, self.evaluator.problem.sizing.material.density
        priced_areas = base.areas * self.evaluator.own_prices(base.design)
        per_metre = density * priced_areas[self._class_group] * self.layout.counts
        by_group = np.bincount(self._class_group, per_metre * base.demands.lengths, self.groups)
        by_overhead = self.overhead_slopes[: len(self.window.variables)]
        return by_group.astype(float), per_metre @ self._lengthening + by_overhead

    def constraints(self, least_utilisation: float, every_sign: bool = False) -> Constraints:
        """Return the checks that are above `least_utilisation` at the base design.

        With `every_sign`, each member class's first compression counts however low it is, since a
        long move may bring a slender tie into compression.
        """
        layout, point, count = self.layout, self.point, self.classes
        choices = self.choices(self.base.design.sections)
        per_tension, per_compression, compression_slope, proportion, proportion_slope = (
            layout.terms[np.arange(count), :, choices[self._class_group]].T
        )
        lengths = point[layout.lengths_at : layout.lengths_at + count]
        figures = point[: layout.limits_at].reshape(-1, layout.stride)[:, :count]
        # Each line of `figures` (tensions, compressions, lengths) is one check of every class.
        per_figure, per_metre = np.zeros_like(figures), np.zeros_like(figures)
        per_figure[:FORCES_KEPT] = per_tension
        per_figure[FORCES_KEPT:-1] = per_compression + compression_slope * lengths
        per_metre[FORCES_KEPT:-1] = figures[FORCES_KEPT:-1] * compression_slope
        per_metre[-1] = proportion_slope
        utilisation = per_figure * figures
        utilisation[-1] = proportion + proportion_slope * lengths
        is_near = utilisation > least_utilisation
        is_near[FORCES_KEPT] |= every_sign
        line, which = near = np.nonzero(is_near)
        limits = point[layout.limits_at : layout.values_at]
        rows = layout.limits_at + np.flatnonzero(limits > least_utilisation)

        gradients = self._slopes(np.append(line * layout.stride + which, rows)).T.astype(float)
        gradients[: len(line)] *= per_figure[near][:, None]
        by_length = per_metre[near][:, None] * self._lengthening[which]
        gradients[: len(line), : by_length.shape[1]] += by_length
        # A radius of gyration goes about as the root of the area.
        elasticity = (per_metre[near] * lengths[which] / np.maximum(utilisation[near], 1e-9)).clip(
            0, 2
        )
        entry = self.groups + np.maximum(rows - layout.shape_limits_at + 1, 0)
        return Constraints(
            np.concatenate([utilisation[near], point[rows]], dtype=float),
            gradients,
            np.concatenate([self._class_group[which], entry]),
            np.concatenate([(line < 2 * FORCES_KEPT) + elasticity / 2, np.zeros(len(rows))]),
        )

    def area_steps(self) -> Floats:
        """Return (groups, LANES): how far along its area's derivatives each candidate lies.

        Scaling one member's area by 1 + x changes every force by exactly x / (1 + d·x) times its
        derivative, where d is 1 if the member's own force is statically determinate and 0 if its
        strain is imposed. A group is treated as one member, with d read from its greatest force.
        """
        layout, (variables, groups) = self.layout, self.window
        compressions_at = FORCES_KEPT * layout.stride
        rows = np.arange(self.classes)
        rows = np.where(
            self.point[rows] > self.point[compressions_at + rows], rows, compressions_at + rows
        )
        rows = rows[np.lexsort((-self.point[rows], self._class_group))]
        rows = rows[np.minimum(layout.group_start[:-1], self.classes - 1)][groups]
        forces = np.maximum(self.point[rows], np.float32(1e-20)).astype(float)
        own_slopes = self.derivatives[len(variables) + np.arange(len(groups)), rows]
        determinacy = np.ones(self.groups)
        determinacy[groups] = (1 - own_slopes / forces).clip(0, 1)
        area = self.evaluator.problem.sizing.catalog.area
        growth = area[layout.candidates] / self.base.areas[:, None] - 1
        return growth / (1 + determinacy[:, None] * growth)

    def _choose_limits(self, response: Floats) -> None:
        """Follow the limited quantities that are nearest to their limits."""
        checks, layout = self.evaluator.checks, self.layout
        figures, (up, down) = response[:, checks.limited_quantities], checks.limit_scales
        scales = np.where(figures > 0, up, down)
        utilisation = figures * scales
        order = np.argsort(-utilisation, axis=None, kind="stable")
        falling = utilisation.flat[order]
        # Symmetry makes many of them equal, and those would crowd out the rest.
        repeats = np.append(0, np.diff(falling) > -SAME_FORCE * falling[1:])
        worst = order[np.argsort(repeats, kind="stable")[: self._limits]]
        bundles, limits, lanes = np.unravel_index(worst, utilisation.shape)
        rows = slice(layout.limits_at, layout.limits_at + len(worst))
        place = (bundles, checks.limited_quantities[limits], lanes)
        layout.picks[rows] = np.ravel_multi_index(place, response.shape)
        layout.scales[rows] = scales.flat[worst] * (utilisation.flat[worst] > 0)

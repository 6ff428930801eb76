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

    utilisation: Floats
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
        self.classes = len(checks.classes.group)
        stride = padded(self.classes)
        lengths_at = 2 * FORCES_KEPT * stride
        limited = len(checks.limited_quantities) * len(problem.load_case_names)
        self._limits = min(limited, LIMITS_KEPT)
        shape_limits_at = lengths_at + stride + padded(self._limits)
        values_at = shape_limits_at + padded(len(evaluator.shape.names))
        self.size = values_at + padded(self.variables)
        self.layout = Model(
            stride=stride,
            lengths_at=lengths_at,
            limits_at=lengths_at + stride,
            shape_limits_at=shape_limits_at,
            values_at=values_at,
            picks=np.zeros(values_at, np.int64),
            scales=np.zeros(values_at),
            group_start=checks.classes.group_start,
            counts=checks.classes.counts.astype(np.float32),
            candidates=np.zeros((self.groups, LANES), np.int64),
            candidate_mass=aligned_zeros((self.groups, LANES), np.float32),
            terms=aligned_zeros((self.classes, TERMS, LANES), np.float32),
        )
        self.point = aligned_zeros((self.size,), np.float32)
        self.derivatives = np.zeros((self.variables + self.groups, self.size), np.float32)
        self.derivatives[np.arange(self.variables), values_at + np.arange(self.variables)] = 1
        self._by_mass = np.argsort(problem.catalog.area, kind="stable")
        self._span_jacobian = checks.classes.span_matrix(problem.placement.shape[1])
        self.offered = problem.section_limits.allowed  # a cap on profiles narrows it
        self._class_group = checks.classes.group.astype(np.int64)

    def shares(self, values: Floats) -> Floats:
        return (values - self.lower) / np.where(self.ranges > 0, self.ranges, 1)

    def choices(self, sections: Indices) -> Indices:
        return (self.layout.candidates == sections[:, None]).argmax(axis=1)

    def sections(self, choices: Indices) -> Indices:
        chosen = self.layout.candidates[np.arange(self.groups), choices]
        return chosen[self.evaluator.problem.section_limits.linked_to]

    def lay_out_at(self, design: Design, free_groups: Indices) -> Outcome:
        """Choose the figures to follow and the sections to offer, and fill `point`."""
        evaluator, layout = self.evaluator, self.layout
        outcome = evaluator.evaluate(design)
        assert outcome is not None, "an anchor has always been analysed before"
        checks, scratch = evaluator.checks, np.empty_like(self._by_mass)
        model_kernels.choose_forces(checks, layout, outcome.response, np.empty(FORCES_KEPT))
        model_kernels.choose_candidates(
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

    def linearise_at(self, design: Design, free_groups: Indices) -> Outcome:
        """Also fill `derivatives`: the point's derivatives to each share and each area's logarithm."""
        evaluator, layout = self.evaluator, self.layout
        outcome = self.lay_out_at(design, free_groups)
        rows = np.flatnonzero(layout.scales)
        bundles, quantities, choices = np.unravel_index(layout.picks[rows], outcome.response.shape)
        derivatives = evaluator.differentiate(design, quantities, bundles * LANES + choices)
        derivatives *= layout.scales[rows]
        derivatives[: self.variables] *= self.ranges[:, None]
        self.derivatives[:, : layout.values_at] = 0
        self.derivatives[:, rows] = derivatives
        if self.variables:
            self._set_geometric_derivatives(
                layout.lengths_at, self._length_derivatives(design.values)
            )
            if evaluator.shape.names:
                self._set_geometric_derivatives(
                    layout.shape_limits_at, evaluator.shape.jacobian(design.values)
                )
        return outcome

    def _set_geometric_derivatives(self, at: int, jacobian: Floats) -> None:
        self.derivatives[: self.variables, at : at + len(jacobian)] = (jacobian * self.ranges).T

    def _length_derivatives(self, values: Floats) -> Floats:
        """(member classes, variables). The place of a crossing along its diagonal is taken as fixed."""
        demands, variables = self.evaluator.demands, self.evaluator.problem.variables
        spans = self._span_jacobian
        row = np.repeat(np.arange(spans.shape[0]), np.diff(spans.indptr))
        per_length = demands.length_shares**2 / demands.lengths
        derivatives = np.zeros((self.classes, spans.shape[1]))
        lengthening = spans.data * demands.spans[row] * per_length[row // 3]
        np.add.at(derivatives, (row // 3, spans.indices), lengthening)
        return derivatives @ variables.jacobian(values) if variables.derived_names else derivatives

    def fill(self, point: Singles, design: Design, outcome: Outcome) -> None:
        """Put the exact figures of the design that was evaluated last into a point."""
        evaluator, at = self.evaluator, self.layout.values_at
        model_kernels.fill_point(
            evaluator.checks, evaluator.demands, self.layout, outcome.response, point
        )
        point[at : at + self.variables] = self.shares(design.values)

    def mass_gradient(self, choices: Indices) -> Floats:
        per_metre = self.layout.candidate_mass[self._class_group, choices[self._class_group]]
        at = self.layout.lengths_at
        lengthening = self.derivatives[: self.variables, at : at + self.classes]
        return (lengthening @ (per_metre * self.layout.counts)).astype(float)

    def constraints(self, choices: Indices, least_utilisation: float) -> Constraints:
        """At the anchor."""
        layout, point, count = self.layout, self.point, self.classes
        per_tension, per_compression, compression_slope, proportion, proportion_slope = (
            layout.terms[np.arange(count), :, choices[self._class_group]].T
        )
        lengths = point[layout.lengths_at : layout.lengths_at + count]
        figures = point[: layout.limits_at].reshape(-1, layout.stride)[:, :count]
        # Each line of `figures` (tensions, compressions, lengths) gives one check of every member class.
        own_derivative = np.empty_like(figures)
        own_derivative[:FORCES_KEPT] = per_tension
        own_derivative[FORCES_KEPT:-1] = per_compression + compression_slope * lengths
        own_derivative[-1] = proportion_slope
        utilisation = own_derivative * figures
        utilisation[-1] += proportion
        line, member_class = np.nonzero(utilisation > least_utilisation)

        by_row = self.derivatives[: self.variables].T
        gradients = (
            own_derivative[line, member_class, None] * by_row[line * layout.stride + member_class]
        )
        in_compression = (line >= FORCES_KEPT) & (line < 2 * FORCES_KEPT)
        by_length = in_compression * figures[line, member_class] * compression_slope[member_class]
        gradients += by_length[:, None] * by_row[layout.lengths_at + member_class]
        limits = point[layout.limits_at : layout.values_at]
        rows = layout.limits_at + np.flatnonzero(limits > least_utilisation)
        entry = self.groups + np.maximum(rows - layout.shape_limits_at + 1, 0)
        return Constraints(
            np.concatenate([utilisation[line, member_class], point[rows]], dtype=float),
            np.concatenate([gradients, by_row[rows]], dtype=float),
            np.concatenate([self._class_group[member_class], entry]),
        )

    def area_steps(self, design: Design) -> Floats:
        """(groups, LANES): the multiple of its area's derivatives that each menu section causes.

        Scaling one bar's area by 1 + x changes every force by exactly x / (1 + d·x) times its
        derivative, where d is 1 if the bar's own force is statically determinate and 0 if its strain is
        imposed. A group is treated as one bar, with d read from its greatest force.
        """
        layout, groups = self.layout, np.arange(self.groups)
        compressions_at = FORCES_KEPT * layout.stride
        rows = np.arange(self.classes)
        rows = np.where(
            self.point[rows] > self.point[compressions_at + rows], rows, compressions_at + rows
        )
        rows = rows[np.lexsort((-self.point[rows], self._class_group))]
        rows = rows[np.minimum(layout.group_start[:-1], self.classes - 1)]
        forces = np.maximum(self.point[rows], np.float32(1e-20)).astype(float)
        determinacy = (1 - self.derivatives[self.variables + groups, rows] / forces).clip(0, 1)
        area = self.evaluator.problem.catalog.area
        growth = area[layout.candidates] / area[design.sections, None] - 1
        return growth / (1 + determinacy[:, None] * growth)

    def _choose_limits(self, response: Floats) -> None:
        checks, layout = self.evaluator.checks, self.layout
        figures, (up, down) = response[:, checks.limited_quantities], checks.limit_scales
        scales = np.where(figures > 0, up, down)
        utilisation = figures * scales
        worst = np.argsort(-utilisation, axis=None, kind="stable")[: self._limits]
        bundles, limits, choices = np.unravel_index(worst, utilisation.shape)
        rows = slice(layout.limits_at, layout.limits_at + len(worst))
        place = (bundles, checks.limited_quantities[limits], choices)
        layout.picks[rows] = np.ravel_multi_index(place, response.shape)
        layout.scales[rows] = scales.flat[worst] * (utilisation.flat[worst] > 0)

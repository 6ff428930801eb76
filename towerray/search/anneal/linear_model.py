"""The first-order model of the designs near a base design, built from its sensitivities."""

from typing import NamedTuple

import numpy as np

from towerray.jit.vectors import LANES, aligned_zeros
from towerray.mechanics.fast.layout import length_jacobian
from towerray.model import Design, Floats, Indices
from towerray.search.anneal import model_kernels
from towerray.search.anneal.model_kernels import FORCES_KEPT, TERMS, Model, Singles
from towerray.search.evaluation.evaluator import Evaluation, Evaluator

LIMITS_KEPT = 32


def padded(count: int) -> int:
    return -(-count // LANES) * LANES


class Constraints(NamedTuple):
    """The checks that are near their limit, linear in the variables' shares of their ranges."""

    utilisation: Floats
    gradients: Floats  # (constraints, variables)
    group: Indices  # its place in `Demands.utilisation`


class LinearModel:
    """A `point` (see `model_kernels`) and its `derivatives`, both filled anew at each base design.

    `derivatives` has shape (variables + groups, size). Its rows are for each variable, as a share
    of its range, and then for the logarithm of each group's area.
    """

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
            above_start=checks.above_start,
            above=checks.above,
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
        """Return each variable as a share of its range, from 0 to 1."""
        return (values - self.lower) / np.where(self.ranges > 0, self.ranges, 1)

    def choices(self, sections: Indices) -> Indices:
        """Return the place of each group's section among its candidates."""
        return (self.layout.candidates == sections[:, None]).argmax(axis=1)

    def sections(self, choices: Indices) -> Indices:
        """Undo `choices`, and give linked groups the section of the first of them."""
        chosen = self.layout.candidates[np.arange(self.groups), choices]
        return chosen[self.evaluator.problem.section_limits.linked_to]

    def lay_out_at(self, base: Evaluation, free_groups: Indices) -> None:
        """Choose the forces and limits to follow and the candidate sections, and fill `point`."""
        checks, layout = self.evaluator.checks, self.layout
        model_kernels.choose_forces(checks, layout, base.response, np.empty(FORCES_KEPT))
        model_kernels.choose_candidates(
            checks,
            base.demands,
            layout,
            base.design.sections,
            free_groups,
            self.offered,
            self._by_mass,
            np.empty_like(self._by_mass),
        )
        if self._limits:
            self._choose_limits(base.response)
        self.fill(self.point, base)

    def linearise_at(self, base: Evaluation, free_groups: Indices) -> None:
        """Lay the model out at a base design, and fill `derivatives` too."""
        evaluator, layout = self.evaluator, self.layout
        self.lay_out_at(base, free_groups)
        rows = np.flatnonzero(layout.scales)
        bundles, quantities, lanes = np.unravel_index(layout.picks[rows], base.response.shape)
        derivatives = evaluator.differentiate(base, quantities, bundles * LANES + lanes)
        derivatives *= layout.scales[rows]
        derivatives[: self.variables] *= self.ranges[:, None]
        self.derivatives[:, : layout.values_at] = 0
        self.derivatives[:, rows] = derivatives
        if self.variables:
            self._set_jacobian(layout.lengths_at, self._length_jacobian(base))
            if evaluator.shape.names:
                self._set_jacobian(
                    layout.shape_limits_at, evaluator.shape.jacobian(base.design.values)
                )

    def _set_jacobian(self, at: int, jacobian: Floats) -> None:
        self.derivatives[: self.variables, at : at + len(jacobian)] = (jacobian * self.ranges).T

    def _length_jacobian(self, base: Evaluation) -> Floats:
        """Return (member classes, variables), with each crossing fixed along its diagonal."""
        demands, variables = base.demands, self.evaluator.problem.variables
        per_length = demands.length_shares**2 / demands.lengths
        jacobian = length_jacobian(
            self._span_jacobian, demands.spans.reshape(-1, 3) * per_length[:, None]
        )
        return (
            jacobian @ variables.jacobian(base.design.values)
            if variables.derived_names
            else jacobian
        )

    def fill(self, point: Singles, exact: Evaluation) -> None:
        """Put a design's exact figures into a point."""
        checks, at = self.evaluator.checks, self.layout.values_at
        model_kernels.fill_point(checks, exact.demands, self.layout, exact.response, point)
        point[at : at + self.variables] = self.shares(exact.design.values)

    def mass_gradient(self, choices: Indices) -> Floats:
        """Return the mass's derivatives to the variables, in kg for each whole range."""
        per_metre = self.layout.candidate_mass[self._class_group, choices[self._class_group]]
        at = self.layout.lengths_at
        lengthening = self.derivatives[: self.variables, at : at + self.classes]
        return (lengthening @ (per_metre * self.layout.counts)).astype(float)

    def constraints(self, choices: Indices, least_utilisation: float) -> Constraints:
        """Return the checks that are above `least_utilisation` at the base design."""
        layout, point, count = self.layout, self.point, self.classes
        per_tension, per_compression, compression_slope, proportion, proportion_slope = (
            layout.terms[np.arange(count), :, choices[self._class_group]].T
        )
        lengths = point[layout.lengths_at : layout.lengths_at + count]
        figures = point[: layout.limits_at].reshape(-1, layout.stride)[:, :count]
        # Each line of `figures` (tensions, compressions, lengths) is one check of every class.
        slopes = np.empty_like(figures)
        slopes[:FORCES_KEPT] = per_tension
        slopes[FORCES_KEPT:-1] = per_compression + compression_slope * lengths
        slopes[-1] = proportion_slope
        utilisation = slopes * figures
        utilisation[-1] += proportion
        line, which = np.nonzero(utilisation > least_utilisation)

        by_row = self.derivatives[: self.variables].T
        gradients = slopes[line, which, None] * by_row[line * layout.stride + which]
        in_compression = (line >= FORCES_KEPT) & (line < 2 * FORCES_KEPT)
        by_length = in_compression * figures[line, which] * compression_slope[which]
        gradients += by_length[:, None] * by_row[layout.lengths_at + which]
        limits = point[layout.limits_at : layout.values_at]
        rows = layout.limits_at + np.flatnonzero(limits > least_utilisation)
        entry = self.groups + np.maximum(rows - layout.shape_limits_at + 1, 0)
        return Constraints(
            np.concatenate([utilisation[line, which], point[rows]], dtype=float),
            np.concatenate([gradients, by_row[rows]], dtype=float),
            np.concatenate([self._class_group[which], entry]),
        )

    def area_steps(self, design: Design) -> Floats:
        """Return (groups, LANES): how far along its area's derivatives each candidate lies.

        Scaling one member's area by 1 + x changes every force by exactly x / (1 + d·x) times its
        derivative, where d is 1 if the member's own force is statically determinate and 0 if its
        strain is imposed. A group is treated as one member, with d read from its greatest force.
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
        """Follow the displacements and reactions that are nearest to their limits."""
        checks, layout = self.evaluator.checks, self.layout
        figures, (up, down) = response[:, checks.limited_quantities], checks.limit_scales
        scales = np.where(figures > 0, up, down)
        utilisation = figures * scales
        worst = np.argsort(-utilisation, axis=None, kind="stable")[: self._limits]
        bundles, limits, lanes = np.unravel_index(worst, utilisation.shape)
        rows = slice(layout.limits_at, layout.limits_at + len(worst))
        place = (bundles, checks.limited_quantities[limits], lanes)
        layout.picks[rows] = np.ravel_multi_index(place, response.shape)
        layout.scales[rows] = scales.flat[worst] * (utilisation.flat[worst] > 0)

"""The first-order expansion of the mass and the utilisations about a design (section 5.1)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from towerray.mechanics.fast.engine import unbundled
from towerray.mechanics.fast.layout import length_jacobian, span_jacobian
from towerray.model import Design, Floats, Indices
from towerray.problem.limits.displacements import Displacements
from towerray.search.evaluation.evaluator import Evaluation, Evaluator
from towerray.search.martinez.sensitivities import PROPERTIES, differentiate_rules
from towerray.search.martinez.trial_kernels import TaylorExpansion

# Constraints below either are left out: they cannot break first within one move.
LEAST_UTILISATION = 0.1
LEAST_SHARE_OF_WORST = 0.7  # of the same check in the same group
SHAPES = ("radius", "width", "thickness")


class _TaylorRows(NamedTuple):
    """Some constraints, each with what its utilisation is differentiated by."""

    utilisation: Floats
    quantity: Indices  # see `Engine`
    load_case: Indices
    per_quantity: Floats
    member: Indices
    by_property: Floats  # (constraints, PROPERTIES), of that member


class Expander:
    """Differentiates the mass and the constraints of one problem."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._problem = evaluator, evaluator.problem
        self._span_jacobian = span_jacobian(self._problem)
        catalog = self._problem.sizing.catalog
        self._shapes = np.nan_to_num(np.column_stack([getattr(catalog, name) for name in SHAPES]))

    def mass_derivatives(self, design: Design) -> Floats:
        """Return the mass's derivatives, in kg, to each variable and then each group's area."""
        return self._mass_derivatives(design, self._length_derivatives(design))

    def mean_utilisation(self, at: Evaluation) -> float:
        """Average over every constraint. One on a force of the other sign counts as 0."""
        every = np.concatenate([part.utilisation for part in self._constraints(at, False)])
        return float(every.clip(0).mean())

    def expand(self, at: Evaluation) -> TaylorExpansion:
        """Differentiate the mass, and the constraints that could break first, at a design."""
        problem, design, variables = self._problem, at.design, len(at.design.values)
        rows = _TaylorRows(*map(np.concatenate, zip(*self._constraints(at, True), strict=True)))
        areas, group = self._evaluator.areas(design), problem.structure.member_group[rows.member]
        derivatives = self._evaluator.solver.differentiate(
            design.values, areas, rows.quantity, rows.load_case
        )
        derivatives = np.multiply(derivatives.T, rows.per_quantity[:, None], order="C")
        own = dict(zip(PROPERTIES, rows.by_property.T, strict=True))
        length_derivatives = self._length_derivatives(design)
        derivatives[:, :variables] += own["length"][:, None] * length_derivatives[rows.member]
        derivatives[np.arange(len(group)), variables + group] += own["area"]
        return TaylorExpansion(
            float(problem.member_masses(design).sum()),
            self._mass_derivatives(design, length_derivatives),
            rows.utilisation,
            derivatives,
            group,
            np.column_stack([own[name] for name in SHAPES]),
            problem.sizing.catalog.area,
            self._shapes,
        )

    def _length_derivatives(self, design: Design) -> Floats:
        return length_jacobian(
            self._span_jacobian, self._problem.structure.directions(design.values)
        )

    def _mass_derivatives(self, design: Design, length_derivatives: Floats) -> Floats:
        problem, groups = self._problem, self._problem.structure.member_group
        by_variable = self._evaluator.areas(design)[groups] @ length_derivatives
        by_area = np.bincount(groups, problem.structure.lengths(design.values))
        return problem.sizing.material.density * np.concatenate([by_variable, by_area], dtype=float)

    def _constraints(self, evaluation: Evaluation, screened: bool) -> Iterator[_TaylorRows]:
        problem, design = self._problem, evaluation.design
        members = len(problem.structure.ends)
        quantities = unbundled(evaluation.response, len(problem.loading.load_case_names))
        targets = self._evaluator.targets[problem.structure.member_group]

        def kept(utilisation: Floats, group: Indices) -> tuple[Indices, ...]:
            if not screened:
                return np.nonzero(utilisation >= -np.inf)
            worst = np.zeros(len(problem.structure.group_names))
            np.maximum.at(worst, group, utilisation.max(axis=0))
            least = np.maximum(LEAST_SHARE_OF_WORST * worst[group], LEAST_UTILISATION)
            return np.nonzero(utilisation >= least)

        for unit_utilisation in differentiate_rules(problem, design).values():
            factors = unit_utilisation.sign * problem.loading.safety_factors[:, None] / targets
            forces = factors * quantities[:, :members]
            demand = forces if unit_utilisation.sign else np.ones((1, members))
            utilisation = demand * unit_utilisation.value
            load_case, member = at = kept(utilisation, problem.structure.member_group)
            per_force = factors[at] * unit_utilisation.value[member]
            by_property = (demand[at] * unit_utilisation.derivatives[:, member]).T
            yield _TaylorRows(utilisation[at], member, load_case, per_force, member, by_property)

        displacements = Displacements.of(problem)
        limited = displacements.places
        moves = quantities[:, members + limited]
        per_move = np.sign(moves) / displacements.limits
        load_case, place = at = kept(per_move * moves, np.zeros_like(limited))
        yield _TaylorRows(
            (per_move * moves)[at],
            members + limited[place],
            load_case,
            per_move[at],
            np.zeros_like(place),
            np.zeros((len(place), len(PROPERTIES))),
        )

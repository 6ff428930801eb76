"""The first-order expansion of the mass and the utilisations about a design (section 5.1)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from towerray.mechanics.fast.engine import unbundled
from towerray.mechanics.fast.layout import span_rates
from towerray.model import Design, Floats, Indices
from towerray.search.evaluation.evaluator import Evaluator
from towerray.search.martinez.sensitivities import PROPERTIES, differentiate_rules
from towerray.search.martinez.trial_kernels import Expansion

# Constraints below either are left out: they cannot break first within one move.
LEAST_UTILISATION = 0.1
LEAST_SHARE_OF_WORST = 0.7  # of the same check in the same group
SHAPES = ("radius", "width", "thickness")


class Constraints(NamedTuple):
    utilisation: Floats
    quantity: Indices  # see `Engine`
    hypothesis: Indices
    per_quantity: Floats
    member: Indices
    by_property: Floats  # (constraints, PROPERTIES), of that member


class Expander:
    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator, self._problem = evaluator, evaluator.problem
        self._span_rates = span_rates(self._problem)
        catalog = self._problem.catalog
        self._shapes = np.nan_to_num(np.column_stack([getattr(catalog, name) for name in SHAPES]))

    def mass_rates(self, design: Design) -> Floats:
        return self._mass_rates(design, self._length_rates(design))

    def mean_utilisation(self, design: Design) -> float:
        """Over every constraint; one on a force of the other sign counts as 0."""
        every = np.concatenate([part.utilisation for part in self._constraints(design, False)])
        return float(every.clip(0).mean())

    def expand(self, design: Design) -> Expansion:
        problem, variables = self._problem, len(design.values)
        rows = Constraints(*map(np.concatenate, zip(*self._constraints(design, True), strict=True)))
        areas, group = self._evaluator.areas(design), problem.member_group[rows.member]
        rates = self._evaluator.analyst.differentiate(
            design.values, areas, rows.quantity, rows.hypothesis
        )
        rates = np.multiply(rates.T, rows.per_quantity[:, None], order="C")
        own = dict(zip(PROPERTIES, rows.by_property.T, strict=True))
        length_rates = self._length_rates(design)
        rates[:, :variables] += own["length"][:, None] * length_rates[rows.member]
        rates[np.arange(len(group)), variables + group] += own["area"]
        return Expansion(
            float(problem.member_masses(design).sum()),
            self._mass_rates(design, length_rates),
            rows.utilisation,
            rates,
            group,
            np.column_stack([own[name] for name in SHAPES]),
            problem.catalog.area,
            self._shapes,
        )

    def _length_rates(self, design: Design) -> Floats:
        spans = self._problem.spans(design.values)
        directions = (spans / np.linalg.norm(spans, axis=1)[:, None]).ravel()
        along = (directions, np.arange(spans.size), np.arange(0, spans.size + 1, 3))
        return (sparse.csr_array(along) @ self._span_rates).toarray()

    def _mass_rates(self, design: Design, length_rates: Floats) -> Floats:
        problem, groups = self._problem, self._problem.member_group
        by_variable = self._evaluator.areas(design)[groups] @ length_rates
        by_area = np.bincount(groups, problem.lengths(design.values))
        return problem.material.density * np.concatenate([by_variable, by_area], dtype=float)

    def _constraints(self, design: Design, screened: bool) -> Iterator[Constraints]:
        problem, members = self._problem, len(self._problem.ends)
        outcome = self._evaluator.evaluate(design)
        assert outcome is not None
        quantities = unbundled(outcome.response, len(problem.hypothesis_names))

        def kept(utilisation: Floats, group: Indices) -> tuple[Indices, ...]:
            worst = np.zeros(len(problem.group_names))
            np.maximum.at(worst, group, utilisation.max(axis=0))
            least = np.maximum(LEAST_SHARE_OF_WORST * worst[group], LEAST_UTILISATION)
            return np.nonzero(utilisation >= (least if screened else -np.inf))

        for usage in differentiate_rules(problem, design).values():
            factors = usage.sign * problem.safety_factors
            forces = factors[:, None] * quantities[:, :members]
            demand = forces if usage.sign else np.ones((1, members))
            utilisation = demand * usage.value
            hypothesis, member = at = kept(utilisation, problem.member_group)
            per_force = factors[hypothesis] * usage.value[member]
            by_property = (demand[at] * usage.rates[:, member]).T
            yield Constraints(utilisation[at], member, hypothesis, per_force, member, by_property)

        limited = np.flatnonzero(np.isfinite(problem.displacement_limits))
        moves = quantities[:, members + limited]
        per_move = np.sign(moves) / problem.displacement_limits.ravel()[limited]
        hypothesis, place = at = kept(per_move * moves, np.zeros_like(limited))
        yield Constraints(
            (per_move * moves)[at],
            members + limited[place],
            hypothesis,
            per_move[at],
            np.zeros_like(place),
            np.zeros((len(place), len(PROPERTIES))),
        )

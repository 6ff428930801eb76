"""One full analysis of a design with all its checks, as the search does it."""

from copy import copy
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from towerray.errors import InputError
from towerray.mechanics.fast.engine import Solver, as_response, bundled, quantity_count
from towerray.mechanics.fast.jit.kernels import with_fixed_types
from towerray.mechanics.fast.jit.vectors import LANES
from towerray.mechanics.fast.slack_engine import solver_for
from towerray.mechanics.stability import analyse
from towerray.model import Design, Floats, Indices, Problem
from towerray.search.evaluation import check_kernels
from towerray.search.evaluation.auxiliary_kernels import Auxiliaries, AuxiliaryForces
from towerray.search.evaluation.capacity import KNOTS, find_member_classes, tabulate
from towerray.search.evaluation.check_kernels import Demands
from towerray.search.evaluation.limits import (
    LimitedQuantities,
    StackedRows,
    groups_above,
    without_unsupported_sections,
)
from towerray.search.evaluation.margins import Exact, over_all_targets
from towerray.search.evaluation.pricing import Extras, Pricing
from towerray.search.state import Incumbent
from towerray.verdict.assessment import assess
from towerray.verdict.costs.items import objective
from towerray.verdict.family.screening import screening
from towerray.verdict.members.restraint import Restraints, claims_restraint
from towerray.verdict.reach import search_aims

# Leaves most of the confirmation's tolerance for the difference between the two solvers.
PASSING = 1 + 1e-11
FAR_FROM_BUCKLING = 1.3  # times the least factor: the search need not know a greater one
EXACT_KEPT = 32


class Evaluation(NamedTuple):
    """The analysis and checks of one design. No later evaluation changes its arrays."""

    design: Design
    areas: Floats  # m², for each group, as analysed
    mass: float  # the objective, in kg: see `costs.items.objective`
    utilisation: float  # the greatest of `demands.utilisation`
    response: Floats  # (bundles, the solver's quantities + auxiliary forces, LANES)
    demands: Demands
    auxiliaries: Auxiliaries | None
    extras: Extras | None  # if the objective is the cost

    @property
    def extra(self) -> float:
        """The part of `mass` that is not in `demands.group_mass`."""
        return self.extras.fees + self.extras.overhead if self.extras else 0.0


class Window(NamedTuple):
    """Some geometry variables and groups, each in rising order."""

    variables: Indices
    groups: Indices


class Evaluator:
    """Analyses designs with the compiled solver, and checks them against the capacity table.

    A design must keep to its bounds, and linked groups must share a section. Only `better_of`
    checks the other limits on sections. Every utilisation of strength is over the group's target.
    """

    def __init__(self, problem: Problem, solver: Solver | None = None, knots: int = KNOTS) -> None:
        self.problem = problem = without_unsupported_sections(problem)
        self.solver = solver or solver_for(problem)
        self.is_dear = bool(
            problem.limits.least_buckling_factor or problem.family
        )  # to assess exactly
        # Every chain of a worker begins by judging the same few designs.
        self._exactly = lru_cache(EXACT_KEPT)(partial(_exactly, problem.in_full or problem))
        self.is_partial = bool(problem.family or problem.in_full)  # it lacks some load cases
        self.shape = StackedRows(problem)
        sizing_rules, self.targets = search_aims(problem.in_full or problem)
        self._restraints = Restraints(problem) if claims_restraint(problem) else None
        classes = find_member_classes(problem)
        self._limited = LimitedQuantities(problem)
        prices = (
            problem.sizing.prices
            if problem.sizing.prices and problem.sizing.prices.are_minimised
            else None
        )
        self.relative_prices = (
            prices.relative if prices else np.ones(problem.limits.sections.allowed.shape)
        )
        self.checks = check_kernels.Checks(
            classes,
            tabulate(problem.with_sizing(rules=sizing_rules), classes, self.targets, knots),
            bundled(problem.loading.safety_factors[:, None]).reshape(-1, LANES),
            self._limited.quantities,
            self._limited.scales({}),
            self._limited.has_displacements,
            problem.sizing.material.density * problem.sizing.catalog.area,
            problem.sizing.material.density * problem.sizing.catalog.area * self.relative_prices,
            problem.structure.dimensions - 1,
            *groups_above(problem),
        )
        self.pricing = prices and Pricing(problem, prices, classes, self.checks.safety_factors)
        self._best_estimated: tuple[Incumbent | None, float] = None, 0.0
        self.constraint_count = len(problem.structure.group_names) + 1 + len(self.shape.names)
        self._first_auxiliary = quantity_count(problem)
        self._auxiliary = (
            AuxiliaryForces(problem, self.checks.safety_factors)
            if len(problem.sizing.auxiliary.member)
            else None
        )
        self._auxiliary_classes = np.flatnonzero(classes.leader >= len(problem.structure.ends))
        self._auxiliary_leaders = classes.leader[self._auxiliary_classes] - len(
            problem.structure.ends
        )
        self._check = with_fixed_types(check_kernels.check)
        self.margins = np.zeros((2, len(classes.group)))
        self.limit_factors: dict[str, float] = {}
        self._whole_spans = np.ones(len(classes.group))
        linked_to = problem.limits.sections.linked_to
        self._followers = np.flatnonzero(linked_to != np.arange(len(linked_to)))

    def with_margins(
        self, margins: Floats, limit_factors: dict[str, float] | None = None
    ) -> "Evaluator":
        """Return an evaluator that adds margins, of shape (2, member classes), to the forces.

        It multiplies the utilisation of each limit on the response by its factor, if it has one.
        """
        other = copy(self)
        other.margins = np.ascontiguousarray(margins, float)
        if limit_factors:
            other.checks = self.checks._replace(limit_scales=self._limited.scales(limit_factors))
            other.limit_factors = limit_factors
        return other

    def limit_utilisations(self, at: Evaluation) -> dict[str, float]:
        """Return the utilisation of each limit on the response, without its factor."""
        return self._limited.utilisations(at.response)

    def assess_exactly(self, design: Design) -> Exact | None:
        """Apply the rules themselves to the full analysis, or to a family's screening."""
        return self._exactly(tuple(design.values.tolist()), tuple(design.sections.tolist()))

    def evaluate(self, design: Design, areas: Floats | None = None) -> Evaluation | None:
        """Analyse and check a design. Return None if it is a mechanism.

        With `areas` the analysis takes those in place of the sections' own; the checks do not.
        """
        areas = self.areas(design) if areas is None else areas
        values = np.ascontiguousarray(design.values, float)
        sections = np.ascontiguousarray(design.sections, np.int64)
        response = self.solver.analyse(values, areas, self._widths(design))
        if response is None:
            return None
        expanded = self.problem.structure.variables.expand(values)
        length_shares, auxiliaries = self._whole_spans, None
        if self._auxiliary:
            auxiliaries = self._auxiliary.compute(expanded, sections, response)
            response, length_shares = auxiliaries.response, length_shares.copy()
            length_shares[self._auxiliary_classes] = auxiliaries.length_shares[
                self._auxiliary_leaders
            ]
        demands = Demands.blank(length_shares, self.margins, len(sections), self.constraint_count)
        mass, worst = self._check(self._checks_of(design), demands, expanded, sections, response)
        if self.shape.names:
            of_shape = self.shape.utilisations(expanded, sections)
            demands.utilisation[len(sections) + 1 :] = of_shape
            worst = max(worst, float(of_shape.max()))
        extras = self.pricing.extras(design, demands, response) if self.pricing else None
        if extras:
            mass += extras.fees + extras.overhead
        return Evaluation(design, areas, mass, worst, response, demands, auxiliaries, extras)

    def _checks_of(self, design: Design) -> check_kernels.Checks:
        """Return the checks with only the restraint that this design's legs give."""
        if not self._restraints:
            return self.checks
        table, linked_to = self.checks.table, self.problem.limits.sections.linked_to
        lost = np.bincount(linked_to, self._restraints.lost(design), len(linked_to))
        rows = np.where(lost[self.checks.classes.group], table.unrestrained_row, table.first_row)
        return self.checks._replace(table=table._replace(first_row=rows))

    def own_prices(self, design: Design) -> Floats:
        """Return the relative price of each group's steel."""
        return self.relative_prices[np.arange(len(design.sections)), design.sections]

    def steel_costs(self, at: Evaluation) -> Floats:
        """Return (groups, sections): the steel's cost in each section, over that in its own."""
        growth = self.problem.sizing.catalog.area / at.areas[:, None]
        return growth * (self.relative_prices / self.own_prices(at.design)[:, None])

    def overhead_slopes(self, at: Evaluation, window: Window) -> Floats:
        """Differentiate `Extras.overhead` as `differentiate` does, but for whole ranges."""
        assert self.pricing
        quantities, bundles, lanes, rates = self.pricing.foot_terms(at.response)
        slopes = np.zeros(len(window.variables) + len(window.groups))
        if rates.any():
            slopes = self.differentiate(at, quantities, bundles * LANES + lanes, window) @ rates
        bounds, by_variable = self.problem.structure.variables, slopes[: len(window.variables)]
        by_variable *= (bounds.upper - bounds.lower)[window.variables]
        by_variable += self.pricing.ground_slopes(at.design.values, window.variables)
        return slopes

    def differentiate(
        self, at: Evaluation, quantities: Indices, load_cases: Indices, window: Window | None = None
    ) -> Floats:
        """Differentiate `quantities[row]` of the response in `load_cases[row]`, in SI.

        Returns (variables + groups, rows): to each geometry variable of the window, and then to the
        logarithm of each of its groups' areas. By default it holds them all. The first of linked
        groups takes the derivatives of them all.
        """
        design, quantities, factors = at.design, quantities.copy(), np.ones(len(quantities))
        if self._auxiliary and at.auxiliaries:
            rows = quantities >= self._first_auxiliary
            quantities[rows], factors[rows] = self._auxiliary.sources(
                at.auxiliaries, quantities[rows] - self._first_auxiliary, load_cases[rows]
            )
        areas, widths, count = at.areas, self._widths(design), len(design.values)
        variables, groups = window or (np.arange(count), np.arange(len(areas)))
        linked_to = self.problem.limits.sections.linked_to
        followers = self._followers[np.isin(linked_to[self._followers], groups)]
        sized = np.concatenate([groups, followers])
        parameters = [variables, count + sized, count + len(areas) + sized]
        wanted = np.concatenate(parameters[: 2 if widths is None else 3])
        derivatives = self.solver.differentiate(
            design.values, areas, quantities, load_cases, widths, wanted
        )
        _, by_area, by_width = np.split(derivatives, np.cumsum([len(variables), len(sized)]))
        by_area *= areas[sized, None]
        if widths is not None:  # along a catalog, the width goes roughly as the area's root
            by_area += by_width * widths[sized, None] / 2
        for row, follower in enumerate(followers, len(groups)):
            by_area[np.searchsorted(groups, linked_to[follower])] += by_area[row]
        derivatives = derivatives[: len(variables) + len(groups)]
        if self._auxiliary:
            derivatives *= factors
        return derivatives

    def areas(self, design: Design) -> Floats:
        return self.problem.sizing.catalog.area[design.sections]

    def _widths(self, design: Design) -> Floats | None:
        return (
            self.problem.sizing.catalog.breadth[design.sections]
            if self.problem.loading.is_exposed
            else None
        )

    def better_of(self, best: Incumbent | None, challenger: Evaluation | None) -> Incumbent | None:
        """Return the lighter design that passes, or else the one nearer to passing."""
        return self.judge(best, challenger)[0]

    def judge(
        self, best: Incumbent | None, challenger: Evaluation | None
    ) -> tuple[Incumbent | None, Exact | None]:
        """Return the better of two designs, and the challenger's exact assessment if it needed one.

        The table interpolates and the kernels leave the continuous legs out, so a challenger that
        seems to win is judged by the rules themselves, and under `stability` by the full analysis.
        """
        if challenger is None or not _beats(challenger.mass, challenger.utilisation, best):
            return best, None
        if best and self._is_estimated_dearer(challenger, best):
            return best, None
        problem, design = self.problem, challenger.design
        exact: Exact | None = None
        mass, utilisation = challenger.mass, challenger.utilisation
        if cap := problem.limits.sections.max_profiles:
            utilisation = max(utilisation, len(set(design.sections.tolist())) / cap)
        if not self.is_dear:
            exact = assess(problem, design, as_response(problem, challenger.response))
        elif utilisation <= PASSING and not (exact := self.assess_exactly(design)):
            return best, None
        if exact:
            pieces = challenger.extras.pieces if challenger.extras else None
            mass, utilisation = objective(exact, pieces), over_all_targets(exact, self.targets)
        if _beats(mass, utilisation, best):
            values, sections = design.values.tolist(), design.sections.tolist()
            best = Incumbent(values=values, sections=sections, mass=mass, utilisation=utilisation)
        return best, exact

    def _is_estimated_dearer(self, challenger: Evaluation, best: Incumbent) -> bool:
        """The estimate lacks a few bolts, so many a dearer design would seem to beat the best."""
        if not self.pricing or self.is_dear or not passes(best):
            return False
        if self._best_estimated[0] is not best:
            at = self.evaluate(best.design())
            self._best_estimated = best, at.mass if at else np.inf
        return challenger.mass >= self._best_estimated[1]


def _exactly(
    problem: Problem, values: tuple[float, ...], sections: tuple[int, ...]
) -> Exact | None:
    design = Design(np.array(values, float), np.array(sections, np.int64))
    try:
        if problem.family:
            return screening(problem, design)
        highest = FAR_FROM_BUCKLING * (problem.limits.least_buckling_factor or 1)
        return assess(problem, design, analyse(problem, design, highest=highest))
    except InputError:  # so near to a mechanism that the two solvers disagree
        return None


def passes(incumbent: Incumbent) -> bool:
    return incumbent.utilisation <= PASSING


def _beats(mass: float, utilisation: float, best: Incumbent | None) -> bool:
    if best is None:
        return True
    return (max(utilisation, PASSING), mass) < (max(best.utilisation, PASSING), best.mass)

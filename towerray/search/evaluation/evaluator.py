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
from towerray.search.aims import search_aims
from towerray.search.evaluation import check_kernels
from towerray.search.evaluation.auxiliary_kernels import Auxiliaries, AuxiliaryForces
from towerray.search.evaluation.capacity import KNOTS, find_member_classes, tabulate
from towerray.search.evaluation.check_kernels import ClassDemands
from towerray.search.evaluation.limits import (
    LimitedQuantities,
    StackedRows,
    section_orders,
    without_unsupported_sections,
)
from towerray.search.evaluation.margins import over_all_targets
from towerray.search.evaluation.pricing import Extras, Pricing
from towerray.search.family import Exact, is_screened, screening
from towerray.search.state import Incumbent
from towerray.verdict.assessment import assess
from towerray.verdict.costs.items import objective as exact_objective
from towerray.verdict.members.restraint import Restraints, claims_restraint

# Leaves most of the confirmation's tolerance for the difference between the two solvers.
PASSING = 1 + 1e-11
FAR_FROM_BUCKLING = 1.3  # times the least factor: the search need not know a greater one
EXACT_KEPT = 32


class Evaluation(NamedTuple):
    """The analysis and checks of one design. No later evaluation changes its arrays."""

    design: Design
    areas: Floats  # m², for each group, as analysed
    objective: float  # kg: the mass, or the cost over the price of steel
    utilisation: float  # the greatest of `demands.utilisation`
    response: Floats  # (bundles, the solver's quantities + auxiliary forces, LANES)
    demands: ClassDemands
    auxiliaries: Auxiliaries | None
    extras: Extras | None  # if the objective is the cost

    @property
    def extra(self) -> float:
        """The part of the objective that is not in `demands.group_mass`."""
        if self.extras is None:
            return 0.0
        return self.extras.fees + self.extras.overhead

    def as_incumbent(self) -> Incumbent:
        """Return the design and its figures in the form that a chain stores."""
        return _incumbent(self.design, self.objective, self.utilisation)


class Window(NamedTuple):
    """Some geometry variables and groups, each in rising order."""

    variables: Indices
    groups: Indices


class Evaluator:
    """Analyses designs with the compiled solver, and checks them against the capacity table.

    A design must keep to its bounds, and linked groups must share a section. Only `better_of`
    checks the allowed sections and the cap on profiles. Every utilisation of strength is over the
    group's target.

    The *constraints* are one for each group, one for all limits on the response together, and then
    the rows of the limits on geometry, which are `shape`.
    """

    def __init__(self, problem: Problem, solver: Solver | None = None, knots: int = KNOTS) -> None:
        self.problem = problem = without_unsupported_sections(problem)
        self.solver = solver or solver_for(problem)
        structure, sizing, choices = problem.structure, problem.sizing, problem.limits.sections
        # Whether an exact assessment costs far more than an evaluation
        self.is_dear = bool(problem.limits.least_buckling_factor) or is_screened(problem)
        # Whether the exact assessment has load cases or towers that an evaluation lacks
        self.is_partial = problem.in_full is not None or is_screened(problem)
        # Every chain of a worker begins by judging the same few designs.
        self._exactly = lru_cache(EXACT_KEPT)(partial(_exactly, problem.in_full or problem))
        self._best_estimated: tuple[Incumbent | None, float] = None, 0.0

        self.shape = StackedRows(problem)
        self._limited = LimitedQuantities(problem)
        self.constraint_count = len(structure.group_names) + 1 + len(self.shape.names)
        self._followers = np.flatnonzero(choices.linked_to != np.arange(len(choices.linked_to)))

        sizing_rules, self.targets = search_aims(problem.in_full or problem)
        classes = find_member_classes(problem)
        safety_factors = bundled(problem.loading.safety_factors[:, None]).reshape(-1, LANES)
        self.pricing, self.relative_prices = None, np.ones(choices.allowed.shape)
        if sizing.prices and sizing.prices.are_minimised:
            self.pricing = Pricing(problem, sizing.prices, classes, safety_factors)
            self.relative_prices = sizing.prices.relative
        self.checks = check_kernels.Checks(
            classes=classes,
            table=tabulate(problem.with_sizing(rules=sizing_rules), classes, self.targets, knots),
            safety_factors=safety_factors,
            limited_quantities=self._limited.quantities,
            limit_scales=self._limited.scales({}),
            area_helps=self._limited.has_displacements,
            price_per_metre=sizing.material.density * sizing.catalog.area * self.relative_prices,
            vertical=structure.dimensions - 1,
            orders=section_orders(problem),
        )
        self._check = with_fixed_types(check_kernels.check)
        self.margins = np.zeros((2, len(classes.group)))
        self.limit_factors: dict[str, float] = {}

        self._restraints = Restraints(problem) if claims_restraint(problem) else None
        self._auxiliary = None
        if len(sizing.auxiliary.member):
            self._auxiliary = AuxiliaryForces(problem, safety_factors)
        self._first_auxiliary = quantity_count(problem)
        self._auxiliary_classes = np.flatnonzero(classes.leader >= len(structure.ends))
        self._auxiliary_leaders = classes.leader[self._auxiliary_classes] - len(structure.ends)
        self._whole_spans = np.ones(len(classes.group))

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
        if areas is None:
            areas = self.areas(design)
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
            of_leaders = auxiliaries.length_shares[self._auxiliary_leaders]
            length_shares[self._auxiliary_classes] = of_leaders
        checks = self._checks_of(design)
        demands = ClassDemands.blank(checks, length_shares, self.margins, self.constraint_count)
        objective, worst = self._check(checks, demands, expanded, sections, response)
        if self.shape.names:
            of_shape = self.shape.utilisations(expanded, sections)
            demands.utilisation[len(sections) + 1 :] = of_shape
            worst = max(worst, float(of_shape.max()))
        extras = None
        if self.pricing:
            extras = self.pricing.extras(design, demands, response)
            objective += extras.fees + extras.overhead
        return Evaluation(design, areas, objective, worst, response, demands, auxiliaries, extras)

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
        parameters = [variables, count + sized]
        if widths is not None:
            parameters.append(count + len(areas) + sized)
        derivatives = self.solver.differentiate(
            design.values, areas, quantities, load_cases, widths, np.concatenate(parameters)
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
        """Return the area of each group's section, in m²."""
        return self.problem.sizing.catalog.area[design.sections]

    def _widths(self, design: Design) -> Floats | None:
        if not self.problem.loading.is_exposed:
            return None
        return self.problem.sizing.catalog.breadth[design.sections]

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
        if challenger is None or not _beats(challenger.objective, challenger.utilisation, best):
            return best, None
        if best and self._is_estimated_dearer(challenger, best):
            return best, None
        problem, design = self.problem, challenger.design
        objective, utilisation = challenger.objective, challenger.utilisation
        cap = problem.limits.sections.max_profiles
        if cap:
            utilisation = max(utilisation, len(set(design.sections.tolist())) / cap)
        exact = None
        if not self.is_dear:
            exact = Exact.of(assess(problem, design, as_response(problem, challenger.response)))
        elif utilisation <= PASSING:
            exact = self.assess_exactly(design)
            if exact is None:
                return best, None
        if exact:
            pieces = challenger.extras.pieces if challenger.extras else None
            objective = exact_objective(exact.verdict, pieces)
            utilisation = over_all_targets(exact, self.targets)
        if _beats(objective, utilisation, best):
            best = _incumbent(design, objective, utilisation)
        return best, exact

    def _is_estimated_dearer(self, challenger: Evaluation, best: Incumbent) -> bool:
        """Tell whether a challenger costs more than the best design, when both are estimated.

        The estimate lacks a few bolts, so many a dearer design would seem to beat the exact cost.
        """
        if not self.pricing or self.is_dear or not passes(best):
            return False
        if self._best_estimated[0] is not best:
            at = self.evaluate(best.design())
            self._best_estimated = best, at.objective if at else np.inf
        return challenger.objective >= self._best_estimated[1]


def _exactly(
    problem: Problem, values: tuple[float, ...], sections: tuple[int, ...]
) -> Exact | None:
    design = Design(np.array(values, float), np.array(sections, np.int64))
    try:
        if is_screened(problem):
            return screening(problem, design)
        highest = FAR_FROM_BUCKLING * (problem.limits.least_buckling_factor or 1)
        return Exact.of(assess(problem, design, analyse(problem, design, highest=highest)))
    except InputError:  # so near to a mechanism that the two solvers disagree
        return None


def _incumbent(design: Design, objective: float, utilisation: float) -> Incumbent:
    values, sections = design.values.tolist(), design.sections.tolist()
    return Incumbent(values=values, sections=sections, mass=objective, utilisation=utilisation)


def passes(incumbent: Incumbent) -> bool:
    """Tell whether a design keeps every check and target, by the search's own figures."""
    return incumbent.utilisation <= PASSING


def _beats(objective: float, utilisation: float, best: Incumbent | None) -> bool:
    if best is None:
        return True
    return (max(utilisation, PASSING), objective) < (max(best.utilisation, PASSING), best.mass)

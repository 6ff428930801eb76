"""One full analysis of a design with all its checks, as the search does it."""

from typing import NamedTuple

import numpy as np

from towerray.jit.kernels import with_fixed_types
from towerray.jit.vectors import LANES
from towerray.mechanics.fast.engine import Engine, Solver, as_response, bundled
from towerray.mechanics.fast.layout import Unsigned, unsigned
from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.rules.assessment import assess
from towerray.rules.shape import SEARCH_CUTOFF, ShapeChecks
from towerray.search.evaluation import check_kernels
from towerray.search.evaluation.auxiliary_kernels import AuxiliaryForces
from towerray.search.evaluation.capacity import find_member_classes, tabulate
from towerray.search.evaluation.check_kernels import Demands
from towerray.search.state import Incumbent

# Leaves most of the confirmation's tolerance for the difference between the two solvers.
PASSING = 1 + 1e-11
REPAIR_PASSES = 12


class Evaluation(NamedTuple):
    """The analysis and checks of one design. No later evaluation changes its arrays."""

    design: Design
    mass: float  # kg
    utilisation: float  # the greatest of `demands.utilisation`
    response: Floats  # (bundles, the solver's quantities + auxiliary forces, LANES)
    demands: Demands
    notional_factors: Floats | None  # see `AuxiliaryForces.compute`


class Evaluator:
    """Analyses designs with the compiled solver, and checks them against the capacity table.

    A design must keep to its bounds, and linked groups must share a section. Only `better_of`
    checks the other limits on sections.
    """

    def __init__(self, problem: Problem, solver: Solver | None = None) -> None:
        self.problem = problem
        self.solver = solver or Engine(problem)
        self.shape = ShapeChecks(problem, SEARCH_CUTOFF)
        classes = find_member_classes(problem)
        self.checks = check_kernels.Checks(
            classes,
            tabulate(problem, classes),
            bundled(problem.safety_factors[:, None]).reshape(-1, LANES),
            *_limited_quantities(problem),
            len(problem.displacement_limits.places) > 0,
            problem.material.density * problem.catalog.area,
        )
        self.constraint_count = len(problem.group_names) + 1 + len(self.shape.names)
        self._first_auxiliary = len(problem.ends) + problem.origin.size
        self._auxiliary = AuxiliaryForces(problem) if len(problem.auxiliary.member) else None
        self._auxiliary_classes = np.flatnonzero(classes.leader >= len(problem.ends))
        self._auxiliary_leaders = classes.leader[self._auxiliary_classes] - len(problem.ends)
        self._check = with_fixed_types(check_kernels.check)
        self._whole_spans = np.ones(len(classes.group))

    def evaluate(self, design: Design) -> Evaluation | None:
        """Analyse and check a design. Return None if it is a mechanism."""
        values = np.ascontiguousarray(design.values, float)
        sections = np.ascontiguousarray(design.sections, np.int64)
        response = self.solver.analyse(values, self.areas(design), self._widths(design))
        if response is None:
            return None
        expanded = self.problem.variables.expand(values)
        length_shares, notional_factors = self._whole_spans, None
        if self._auxiliary:
            response, shares, notional_factors = self._auxiliary.compute(
                expanded, sections, response
            )
            length_shares = length_shares.copy()
            length_shares[self._auxiliary_classes] = shares[self._auxiliary_leaders]
        demands = Demands.blank(length_shares, len(sections), self.constraint_count)
        mass, worst = self._check(self.checks, demands, expanded, sections, response)
        if self.shape.names:
            of_shape = self.shape.of_expanded(expanded)
            demands.utilisation[len(sections) + 1 :] = of_shape
            worst = max(worst, float(of_shape.max()))
        return Evaluation(design, mass, worst, response, demands, notional_factors)

    def differentiate(self, at: Evaluation, quantities: Indices, load_cases: Indices) -> Floats:
        """Differentiate `quantities[row]` of the response in `load_cases[row]`, in SI.

        Returns (variables + groups, rows): to each geometry variable, and then to the logarithm of
        each group's area. The first of linked groups takes the derivatives of them all.
        """
        design, quantities, factors = at.design, quantities.copy(), np.ones(len(quantities))
        if self._auxiliary and at.notional_factors is not None:
            rows = quantities >= self._first_auxiliary
            quantities[rows], factors[rows] = self._auxiliary.sources(
                at.response,
                at.notional_factors,
                quantities[rows] - self._first_auxiliary,
                load_cases[rows],
            )
        areas, widths, variables = self.areas(design), self._widths(design), len(design.values)
        derivatives = self.solver.differentiate(
            design.values, areas, quantities, load_cases, widths
        )
        derivatives, by_width = np.split(derivatives, [variables + len(areas)])
        by_area = derivatives[variables:]
        by_area *= areas[:, None]
        if widths is not None:  # along a catalog, the width goes roughly as the area's root
            by_area += by_width * widths[:, None] / 2
        linked_to = self.problem.section_limits.linked_to
        for follower in np.flatnonzero(linked_to != np.arange(len(linked_to))):
            by_area[linked_to[follower]] += by_area[follower]
        return derivatives * factors if self._auxiliary else derivatives

    def areas(self, design: Design) -> Floats:
        return self.problem.catalog.area[design.sections]

    def _widths(self, design: Design) -> Floats | None:
        return self.problem.catalog.width[design.sections] if self.problem.wind else None

    def repair(
        self, design: Design, offered: Flags | None = None, passes: int = REPAIR_PASSES
    ) -> Design:
        """Enlarge failing groups, within `offered`, until none fails or no section helps."""
        limits = self.problem.section_limits
        offered = limits.allowed if offered is None else offered
        for _ in range(passes):
            sections = design.sections.copy()
            if (evaluation := self.evaluate(design)) is None:
                break
            if not check_kernels.enlarge_failing_groups(
                self.checks, evaluation.demands, offered, sections
            ):
                break
            design = Design(design.values, sections[limits.linked_to])
        return design

    def repaired_start(self) -> Design:
        """The file's design, brought within the allowed sections and the links, and repaired."""
        problem, start = self.problem, self.problem.start_design()
        allowed, linked_to = problem.section_limits.allowed, problem.section_limits.linked_to
        is_allowed = allowed[np.arange(len(allowed)), start.sections]
        heaviest = (allowed * problem.catalog.area).argmax(axis=1)
        return self.repair(
            Design(start.values, np.where(is_allowed, start.sections, heaviest)[linked_to])
        )

    def better_of(self, best: Incumbent | None, challenger: Evaluation | None) -> Incumbent | None:
        """Return the lighter design that passes, or else the one nearer to passing.

        The table interpolates, so a challenger that seems to win is judged by the rules themselves.
        """
        if challenger is None or not _beats(challenger.mass, challenger.utilisation, best):
            return best
        design = challenger.design
        response = as_response(self.problem, challenger.response[:, : self._first_auxiliary])
        assessment = assess(self.problem, design, response)
        if not _beats(assessment.mass, assessment.max_utilisation, best):
            return best
        return Incumbent(
            values=design.values.tolist(),
            sections=design.sections.tolist(),
            mass=assessment.mass,
            utilisation=assessment.max_utilisation,
        )


def _limited_quantities(problem: Problem) -> tuple[Unsigned, Floats]:
    """Return the limited quantities of a response, and their `Checks.limit_scales`.

    Displacements are limited as they are, and the reactions at the feet once factored.
    """
    limits = problem.displacement_limits
    scales = np.zeros((2, len(problem.loads), problem.fixed.size))
    scales[..., limits.places] = limits.slopes(np.array([1.0, -1.0])[:, None, None])
    if feet := problem.foot_limits:
        per_newton = np.outer([1 / feet.compression, -1 / feet.uplift], problem.safety_factors)
        scales[:, :, 3 * feet.nodes + problem.dimensions - 1] = per_newton[:, :, None]
    limited = np.flatnonzero(scales.any(axis=(0, 1)))
    return unsigned(len(problem.ends) + limited), np.array([bundled(s[:, limited]) for s in scales])


def passes(incumbent: Incumbent) -> bool:
    return incumbent.utilisation <= PASSING


def _beats(mass: float, utilisation: float, best: Incumbent | None) -> bool:
    if best is None:
        return True
    return (max(utilisation, PASSING), mass) < (max(best.utilisation, PASSING), best.mass)

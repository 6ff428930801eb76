"""One full analysis of a design with all its checks, as the search does it."""

from typing import NamedTuple

import numpy as np

from towerray.jit.vectors import LANES, aligned_zeros
from towerray.mechanics.fast.engine import Engine, Solver, as_response, bundled
from towerray.mechanics.fast.layout import Unsigned, unsigned
from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.rules.assessment import assess
from towerray.rules.shape import SEARCH_REACH, ShapeChecks
from towerray.search.evaluation import check_kernels
from towerray.search.evaluation.auxiliary_kernels import AuxiliaryForces
from towerray.search.evaluation.capacity import find_member_classes, tabulate
from towerray.search.state import Incumbent

# Leaves most of the confirmation's tolerance for the difference between the two solvers.
PASSING = 1 + 1e-11
REPAIR_PASSES = 12


class Outcome(NamedTuple):
    mass: float
    utilisation: float
    # Bundled: the solver's quantities, then the forces of auxiliary checks.
    # Like `Evaluator.demands`, it is valid until the next evaluation.
    response: Floats


class Evaluator:
    """Designs must keep to their bounds and links. Only `better_of` checks the section limits."""

    def __init__(self, problem: Problem, solver: Solver | None = None) -> None:
        self.problem = problem
        self.solver = solver or Engine(problem)
        self.shape = ShapeChecks(problem, SEARCH_REACH)
        classes = find_member_classes(problem)
        self.checks = check_kernels.Checks(
            classes,
            tabulate(problem, classes),
            bundled(problem.safety_factors[:, None]).reshape(-1, LANES),
            *_limited_quantities(problem),
            bool(np.isfinite(problem.displacement_limits).any()),
            problem.material.density * problem.catalog.area,
        )
        count, groups = len(classes.group), len(problem.group_names)
        self.demands = check_kernels.Demands(
            spans=np.zeros(3 * count),
            length_shares=np.ones(count),
            lengths=np.zeros(count),
            table_row=np.zeros(count, np.uint32),
            table_share=np.zeros(count),
            tension=np.zeros(count),
            compression=np.zeros(count),
            group_mass=np.zeros(groups),
            utilisation=np.zeros(groups + 1 + len(self.shape.names)),
        )
        self._first_auxiliary = len(problem.ends) + problem.origin.size
        self._auxiliary = AuxiliaryForces(problem) if len(problem.auxiliary.member) else None
        self._auxiliary_classes = np.flatnonzero(classes.leader >= len(problem.ends))
        self._auxiliary_leaders = classes.leader[self._auxiliary_classes] - len(problem.ends)
        quantities = self._first_auxiliary + len(problem.auxiliary.member)
        self._response = aligned_zeros((len(self.checks.safety_factors), quantities, LANES))

    def evaluate(self, design: Design) -> Outcome | None:
        """None if the design cannot be analysed."""
        demands, values = self.demands, design.values
        response = self.solver.analyse(values, self.areas(design), self._widths(design))
        if response is None:
            return None
        if self._auxiliary:
            forces = self._auxiliary.update(values, design.sections, response)
            response = np.concatenate([response, forces], axis=1, out=self._response)
            shares = self._auxiliary.length_shares[self._auxiliary_leaders]
            demands.length_shares[self._auxiliary_classes] = shares
        expanded = self.problem.variables.expand(values)
        mass, worst = check_kernels.check(self.checks, demands, expanded, design.sections, response)
        if self.shape.names:
            demands.utilisation[len(design.sections) + 1 :] = utilisation = self.shape.utilisations(
                values
            )
            worst = max(worst, float(utilisation.max()))
        return Outcome(mass, worst, response)

    def differentiate(self, design: Design, quantities: Indices, load_cases: Indices) -> Floats:
        """Of the design evaluated last: to each variable, and to the logarithm of each area."""
        quantities, factors = quantities.copy(), np.ones(len(quantities))
        if self._auxiliary:
            rows = quantities >= self._first_auxiliary
            quantities[rows], factors[rows] = self._auxiliary.sources(
                self._response, quantities[rows] - self._first_auxiliary, load_cases[rows]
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
            if self.evaluate(design) is None:
                break
            if not check_kernels.enlarge_failing_groups(
                self.checks, self.demands, offered, sections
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

    def better_of(self, best: Incumbent | None, design: Design) -> Incumbent | None:
        """A challenger is judged by the rules themselves, since the table interpolates."""
        outcome = self.evaluate(design)
        if outcome is None or not _beats(outcome.mass, outcome.utilisation, best):
            return best
        response = as_response(self.problem, outcome.response[:, : self._first_auxiliary])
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
    """Displacements are limited as they are, and the reactions at the feet once factored."""
    per_limit = 1 / problem.displacement_limits.ravel()
    scales = np.array([per_limit, -per_limit])[:, None].repeat(len(problem.loads), axis=1)
    if feet := problem.foot_limits:
        per_newton = np.outer([1 / feet.compression, -1 / feet.uplift], problem.safety_factors)
        scales[:, :, 3 * feet.nodes + problem.dimensions - 1] = per_newton[:, :, None]
    limited = np.flatnonzero(scales.any(axis=(0, 1)))
    return unsigned(len(problem.ends) + limited), np.array([bundled(s[:, limited]) for s in scales])


def passes(candidate: Incumbent) -> bool:
    return candidate.utilisation <= PASSING


def _beats(mass: float, utilisation: float, best: Incumbent | None) -> bool:
    if best is None:
        return True
    return (max(utilisation, PASSING), mass) < (max(best.utilisation, PASSING), best.mass)

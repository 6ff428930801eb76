"""One full analysis of a design with all its checks, as the search does it."""

from typing import NamedTuple

import numpy as np

from towerray.jit.vectors import LANES, aligned_zeros
from towerray.mechanics.fast.engine import Analyst, Engine, as_response, bundled
from towerray.mechanics.fast.layout import Unsigned, unsigned
from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.rules.assessment import assess
from towerray.rules.shape import SEARCH_REACH, ShapeChecks
from towerray.search.evaluation import check_kernels
from towerray.search.evaluation.capacity import find_families, tabulate
from towerray.search.evaluation.virtual_kernels import VirtualForces
from towerray.search.state import Candidate

# Leaves most of the confirmation's tolerance for the difference between the two solvers.
PASSING = 1 + 1e-11
REPAIR_PASSES = 12


class Outcome(NamedTuple):
    mass: float
    utilisation: float
    # Bundled: the analyst's quantities, then the forces of virtual members.
    # Like `Evaluator.demands`, it is valid until the next evaluation.
    response: Floats


class Evaluator:
    """Designs must keep to their bounds and ties. Only `better_of` checks the section limits."""

    def __init__(self, problem: Problem, analyst: Analyst | None = None) -> None:
        self.problem = problem
        self.analyst = analyst or Engine(problem)
        self.shape = ShapeChecks(problem, SEARCH_REACH)
        families = find_families(problem)
        self.checks = check_kernels.Checks(
            families,
            tabulate(problem, families),
            bundled(problem.safety_factors[:, None]).reshape(-1, LANES),
            *_limited_quantities(problem),
            bool(np.isfinite(problem.displacement_limits).any()),
            problem.material.density * problem.catalog.area,
        )
        count, groups = len(families.group), len(problem.group_names)
        self.demands = check_kernels.Demands(
            spans=np.zeros(3 * count),
            length_shares=np.ones(count),
            lengths=np.zeros(count),
            table_row=np.zeros(count, np.uint32),
            table_share=np.zeros(count),
            pull=np.zeros(count),
            push=np.zeros(count),
            group_mass=np.zeros(groups),
            utilisation=np.zeros(groups + 1 + len(self.shape.names)),
        )
        self._first_virtual = len(problem.ends) + problem.origin.size
        self._virtual = VirtualForces(problem) if len(problem.virtual.member) else None
        self._virtual_families = np.flatnonzero(families.leader >= len(problem.ends))
        self._virtual_leaders = families.leader[self._virtual_families] - len(problem.ends)
        quantities = self._first_virtual + len(problem.virtual.member)
        self._response = aligned_zeros((len(self.checks.safety_factors), quantities, LANES))

    def evaluate(self, design: Design) -> Outcome | None:
        """None if the design cannot be analysed."""
        demands, values = self.demands, design.values
        response = self.analyst.analyse(values, self.areas(design), self._widths(design))
        if response is None:
            return None
        if self._virtual:
            forces = self._virtual.update(values, design.sections, response)
            response = np.concatenate([response, forces], axis=1, out=self._response)
            shares = self._virtual.length_shares[self._virtual_leaders]
            demands.length_shares[self._virtual_families] = shares
        expanded = self.problem.variables.expand(values)
        mass, worst = check_kernels.check(self.checks, demands, expanded, design.sections, response)
        if self.shape.names:
            demands.utilisation[len(design.sections) + 1 :] = used = self.shape.utilisations(values)
            worst = max(worst, float(used.max()))
        return Outcome(mass, worst, response)

    def differentiate(self, design: Design, quantities: Indices, hypotheses: Indices) -> Floats:
        """Of the design evaluated last: to each variable, and to the logarithm of each area."""
        quantities, factors = quantities.copy(), np.ones(len(quantities))
        if self._virtual:
            rows = quantities >= self._first_virtual
            quantities[rows], factors[rows] = self._virtual.sources(
                self._response, quantities[rows] - self._first_virtual, hypotheses[rows]
            )
        areas, widths, variables = self.areas(design), self._widths(design), len(design.values)
        rates = self.analyst.differentiate(design.values, areas, quantities, hypotheses, widths)
        rates, by_width = np.split(rates, [variables + len(areas)])
        by_area = rates[variables:]
        by_area *= areas[:, None]
        if widths is not None:  # along a catalog, the width goes roughly as the area's root
            by_area += by_width * widths[:, None] / 2
        tie = self.problem.section_limits.tie
        for follower in np.flatnonzero(tie != np.arange(len(tie))):
            by_area[tie[follower]] += by_area[follower]
        return rates * factors if self._virtual else rates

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
            design = Design(design.values, sections[limits.tie])
        return design

    def repaired_start(self) -> Design:
        """The file's design, brought within the allowed sections and the ties, and repaired."""
        problem, start = self.problem, self.problem.start_design()
        allowed, tie = problem.section_limits.allowed, problem.section_limits.tie
        is_allowed = allowed[np.arange(len(allowed)), start.sections]
        heaviest = (allowed * problem.catalog.area).argmax(axis=1)
        return self.repair(
            Design(start.values, np.where(is_allowed, start.sections, heaviest)[tie])
        )

    def better_of(self, best: Candidate | None, design: Design) -> Candidate | None:
        """A challenger is judged by the rules themselves, since the table interpolates."""
        outcome = self.evaluate(design)
        if outcome is None or not _beats(outcome.mass, outcome.utilisation, best):
            return best
        response = as_response(self.problem, outcome.response[:, : self._first_virtual])
        assessment = assess(self.problem, design, response)
        if not _beats(assessment.mass, assessment.max_utilisation, best):
            return best
        return Candidate(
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


def passes(candidate: Candidate) -> bool:
    return candidate.utilisation <= PASSING


def _beats(mass: float, utilisation: float, best: Candidate | None) -> bool:
    if best is None:
        return True
    return (max(utilisation, PASSING), mass) < (max(best.utilisation, PASSING), best.mass)

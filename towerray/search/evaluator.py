"""One full analysis of a design with all its checks, as the search does it."""

from typing import NamedTuple

import numpy as np

from towerray.kernel_vectors import LANES
from towerray.mechanics.engine import Analyst, Engine, bundled, unbundled
from towerray.mechanics.layout import unsigned
from towerray.mechanics.reference import Response
from towerray.model import Design, Floats, Problem
from towerray.rules.assessment import assess
from towerray.search import check_kernels
from towerray.search.capacity import find_families, tabulate
from towerray.search.state import Candidate

# Leaves most of the confirmation's tolerance for the difference between the two solvers.
PASSING = 1 + 1e-11
REPAIR_PASSES = 12


class Outcome(NamedTuple):
    mass: float
    utilisation: float
    response: Floats  # bundled, and like `Evaluator.demands` valid until the next evaluation


class Evaluator:
    def __init__(self, problem: Problem, analyst: Analyst | None = None) -> None:
        self.problem = problem
        self.analyst = analyst or Engine(problem)
        families = find_families(problem)
        limited = np.flatnonzero(np.isfinite(problem.displacement_limits))
        self.checks = check_kernels.Checks(
            families,
            tabulate(problem, families),
            bundled(problem.safety_factors[:, None]).reshape(-1, LANES),
            unsigned(len(problem.ends) + limited),
            1 / problem.displacement_limits.ravel()[limited],
            problem.material.density * problem.catalog.area,
        )
        count, groups = len(families.group), len(problem.group_names)
        self.demands = check_kernels.Demands(
            spans=np.zeros(3 * count),
            lengths=np.zeros(count),
            table_row=np.zeros(count, np.uint32),
            table_share=np.zeros(count),
            pull=np.zeros(count),
            push=np.zeros(count),
            group_mass=np.zeros(groups),
            utilisation=np.zeros(groups + 1),
        )

    def evaluate(self, design: Design) -> Outcome | None:
        """None if the design cannot be analysed. Its variables must lie within their bounds."""
        response = self.analyst.analyse(design.values, self.areas(design))
        if response is None:
            return None
        mass, utilisation = check_kernels.check(
            self.checks, self.demands, design.values, design.sections, response
        )
        return Outcome(mass, utilisation, response)

    def areas(self, design: Design) -> Floats:
        return self.problem.catalog.area[design.sections]

    def repair(self, design: Design, passes: int = REPAIR_PASSES) -> Design:
        """Enlarge failing groups until none fails, or no section helps."""
        for _ in range(passes):
            sections = design.sections.copy()
            if self.evaluate(design) is None:
                break
            if not check_kernels.enlarge_failing_groups(self.checks, self.demands, sections):
                break
            design = Design(design.values, sections)
        return design

    def better_of(self, best: Candidate | None, design: Design) -> Candidate | None:
        """A challenger is judged by the rules themselves, since the table interpolates."""
        outcome = self.evaluate(design)
        if outcome is None or not _beats(outcome.mass, outcome.utilisation, best):
            return best
        problem = self.problem
        quantities = unbundled(outcome.response, len(problem.hypothesis_names))
        forces, moves = np.split(quantities, [len(problem.ends)], axis=1)
        moves = moves.reshape(problem.loads.shape)
        assessment = assess(problem, design, Response(forces, moves, np.zeros_like(moves)))
        if not _beats(assessment.mass, assessment.max_utilisation, best):
            return best
        return Candidate(
            values=design.values.tolist(),
            sections=design.sections.tolist(),
            mass=assessment.mass,
            utilisation=assessment.max_utilisation,
        )


def passes(candidate: Candidate) -> bool:
    return candidate.utilisation <= PASSING


def _beats(mass: float, utilisation: float, best: Candidate | None) -> bool:
    if best is None:
        return True
    return (max(utilisation, PASSING), mass) < (max(best.utilisation, PASSING), best.mass)

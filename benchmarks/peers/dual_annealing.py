"""SciPy's general annealer on the geometry and the sections together."""

import math

import numpy as np
from scipy import optimize

from benchmarks.peers.record import Record
from towerray.model import Design, Floats
from towerray.search.evaluation.repair import repair

UNSTABLE_COST = 1e12


def dual_annealing(record: Record, random: np.random.Generator, penalty: float) -> None:
    """Minimize W·(1 + penalty·Σ overloads). A point is the variables, then sections by area.

    Its temperatures suit a cost in kg far better than one scaled to 1.
    """
    evaluator, problem = record.evaluator, record.evaluator.problem
    by_area = np.argsort(problem.sizing.catalog.area, kind="stable")
    variables, groups = len(problem.structure.variables.names), len(problem.structure.group_names)
    lower = np.append(problem.structure.variables.lower, np.zeros(groups))
    upper = np.append(problem.structure.variables.upper, [len(by_area) - 1] * groups)
    design = repair(evaluator, problem.start_design())
    start = np.append(design.values, np.argsort(by_area)[design.sections])

    def cost(point: Floats) -> float:
        point = point.clip(lower, upper)
        sections = by_area[point[variables:].round().astype(np.int64)]
        at = evaluator.evaluate(
            Design(point[:variables], sections[problem.limits.sections.linked_to])
        )
        record.offer(at)
        if at is None:
            return UNSTABLE_COST
        return at.objective * (1 + penalty * float(np.maximum(at.demands.utilisation - 1, 0).sum()))

    # Its local search follows gradients, which a catalog does not have.
    options = {"maxiter": 10**9, "maxfun": math.inf, "no_local_search": True}
    bounds = list(zip(lower, upper, strict=True))
    optimize.dual_annealing(cost, bounds, x0=start, seed=random, **options)

"""General optimizers on our analysis, from the repaired start, with one run on each core."""

import math
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from typing import Any

import numpy as np
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.mixed import MixedVariableGA, MixedVariableMating
from pymoo.core.population import Population
from pymoo.core.problem import ElementwiseProblem
from pymoo.core.variable import Integer, Real
from pymoo.optimize import minimize
from scipy.optimize import differential_evolution, dual_annealing

from benchmarks.plan import CORES
from benchmarks.store import History, improvements
from towerray.cluster.process import ONE_THREAD, environment
from towerray.model import Design, Floats
from towerray.problem import design_document, load_problem
from towerray.search.evaluation.evaluator import PASSING, Evaluator, passes
from towerray.search.state import Incumbent

# At 1, an overload of 1 % in one group costs 1 % of the weight. In short trials differential
# evolution did better at 0.3 and the others at 1, so every peer gets each on one core.
PENALTIES = (1.0, 0.3)
POPULATION = 100
SPREAD = 0.1  # of each range, in the first population
UNSTABLE_COST = 1e12


class OutOfTime(Exception):
    pass


class Objective:
    """kg·(1 + penalty·Σ overloads). A point is the variables, then sections ranked by area.

    The temperatures of `dual_annealing` suit a cost in kg far better than one scaled to 1.
    """

    def __init__(self, problem_name: str, seconds: float, penalty: float) -> None:
        self.penalty = penalty
        self.problem = problem = load_problem(problem_name)
        self.evaluator = Evaluator(problem)
        self.by_area = np.argsort(problem.catalog.area, kind="stable")
        self.variables, groups = len(problem.variables.names), len(problem.group_names)
        self.lower = np.concatenate([problem.variables.lower, np.zeros(groups)])
        self.upper = np.concatenate([problem.variables.upper, [len(self.by_area) - 1] * groups])
        start = self.evaluator.repair(problem.start_design())
        self.start = np.concatenate([start.values, np.argsort(self.by_area)[start.sections]])
        self.best: Incumbent | None = None
        self.history: History = []
        self.seconds, self.began = seconds, time.monotonic()

    def __call__(self, point: Floats) -> float:
        elapsed = time.monotonic() - self.began
        if elapsed > self.seconds:
            raise OutOfTime
        point = point.clip(self.lower, self.upper)
        ranks = point[self.variables :].round().astype(np.int64)
        design = Design(point[: self.variables], self.by_area[ranks])
        outcome = self.evaluator.evaluate(design)
        if outcome is None:
            return UNSTABLE_COST
        overload = float(np.maximum(outcome.demands.utilisation - 1, 0).sum())
        if outcome.utilisation <= PASSING and (not self.best or outcome.mass < self.best.mass):
            best = self.evaluator.better_of(self.best, outcome)
            if best and passes(best):
                self.best = best
                self.history.append((elapsed, best.mass / self.problem.units.kilograms))
        return outcome.mass * (1 + self.penalty * overload)

    @property
    def bounds(self) -> list[tuple[float, float]]:
        return list(zip(self.lower, self.upper, strict=True))

    def population(self, random: np.random.Generator) -> Floats:
        """The start, and points scattered about it."""
        scatter = random.normal(0, SPREAD, (POPULATION, len(self.start)))
        scatter[0] = 0
        points = (self.start + scatter * (self.upper - self.lower)).clip(self.lower, self.upper)
        points[:, self.variables :] = points[:, self.variables :].round()
        return points


def _dual_annealing(objective: Objective, random: np.random.Generator) -> None:
    # Its local search follows gradients, which a catalog does not have.
    options = {"maxiter": 10**9, "maxfun": math.inf, "no_local_search": True}
    dual_annealing(objective, objective.bounds, x0=objective.start, seed=random, **options)


def _differential_evolution(objective: Objective, random: np.random.Generator) -> None:
    differential_evolution(
        objective,
        objective.bounds,
        init=objective.population(random),
        integrality=np.arange(len(objective.start)) >= objective.variables,
        maxiter=10**9,
        tol=0,
        polish=False,
        seed=random,
    )


def _genetic_algorithm(objective: Objective, random: np.random.Generator) -> None:
    variables = {
        f"x{i}": Real(bounds=(low, high))
        if i < objective.variables
        else Integer(bounds=(int(low), int(high)))
        for i, (low, high) in enumerate(objective.bounds)
    }

    class Tower(ElementwiseProblem):
        def _evaluate(self, x: dict[str, float], out: dict[str, Any], *_: Any, **__: Any) -> None:
            out["F"] = objective(np.array([x[name] for name in variables], float))

    points = [dict(zip(variables, point, strict=True)) for point in objective.population(random)]
    algorithm = MixedVariableGA(
        POPULATION,
        sampling=Population.new(X=points),
        # Comparing every pair for duplicates would cost more than analysing them.
        mating=MixedVariableMating(eliminate_duplicates=NoDuplicateElimination()),
        eliminate_duplicates=False,
    )
    problem = Tower(vars=variables, n_obj=1)
    minimize(problem, algorithm, ("n_gen", 10**9), seed=int(random.integers(2**31)))


SOLVERS: dict[str, Callable[[Objective, np.random.Generator], None]] = {
    "dual_annealing": _dual_annealing,
    "differential_evolution": _differential_evolution,
    "pymoo-ga": _genetic_algorithm,
}
Found = tuple[History, dict[str, Any] | None]


def _run_on_one_core(peer: str, problem_name: str, seconds: float, seed: int, core: int) -> Found:
    objective = Objective(problem_name, seconds, PENALTIES[core % len(PENALTIES)])
    random = np.random.default_rng([seed, core])
    with suppress(OutOfTime):
        while True:  # one that converges early starts again
            SOLVERS[peer](objective, random)
    if objective.best is None:
        return [], None
    return objective.history, design_document(objective.problem, objective.best.design())


def run_peer(peer: str, problem_name: str, seconds: float, seed: int) -> Found:
    """As for our own search, imports and setting up are not charged to the time limit."""
    Objective(problem_name, seconds, 1)  # fills the kernel cache, which has no lock
    with environment(ONE_THREAD), ProcessPoolExecutor(CORES, get_context("spawn")) as cores:
        calls = [
            cores.submit(_run_on_one_core, peer, problem_name, seconds, seed, core)
            for core in range(CORES)
        ]
        found = [call.result() for call in calls]
    _, design = min(found, key=lambda run: run[0][-1][1] if run[0] else math.inf)
    return improvements(point for history, _ in found for point in history), design

"""CMA-ES on the geometry, around fully stressed resizing."""

import math

import numpy as np
from cmaes import CMA, SepCMA

from benchmarks.peers.profiles import within_cap
from benchmarks.peers.record import Record
from benchmarks.peers.resizing import Resizer, cost
from towerray.model import Floats, Indices, Problem
from towerray.problem.limits.displacements import Displacements
from towerray.search.evaluation.evaluator import Evaluation

SPREAD = 0.05  # of each range, in the first generation
POPULATION = 3  # times the library's default, 4 + 3·ln(dimensions)
LEAST_SPREAD = 1e-4
PATIENCE = 150  # generations without a better design, before a restart
PROFILE_GENERATIONS = 25
FULL_COVARIANCE_UP_TO = 100  # dimensions
OUTSIDE_PENALTY = 0.1


class Encoding:
    """A point holds each geometry variable as a share of its range.

    Resizing ignores displacements. Where they are limited, or there is no geometry to vary, the
    point also holds each group's least area, as a share of its range of ln A.
    """

    def __init__(self, problem: Problem, free: Resizer) -> None:
        self._lower, self._upper = (
            problem.structure.variables.lower,
            problem.structure.variables.upper,
        )
        self._variables, self._ladder = len(self._lower), free.ladder
        self._has_areas = bool(problem.limits.of(Displacements)) or not self._variables
        self._log_range = np.log(free.ladder.greatest / free.ladder.least)

    def point(self, at: Evaluation) -> Floats:
        offsets, ranges = at.design.values - self._lower, self._upper - self._lower
        if self._has_areas:
            logs = np.log(self._ladder.area[at.design.sections] / self._ladder.least)
            offsets, ranges = np.append(offsets, logs), np.append(ranges, self._log_range)
        return offsets / np.where(ranges > 0, ranges, 1)

    def resized(self, point: Floats, resizer: Resizer, undersized: Indices) -> Evaluation | None:
        values = self._lower + point[: self._variables] * (self._upper - self._lower)
        if self._has_areas:
            areas = self._ladder.least * np.exp(point[self._variables :] * self._log_range)
            undersized = resizer.ladder.nearest(np.maximum(areas, self._ladder.area[undersized]))
        return resizer.repair(np.minimum(values, self._upper), undersized)


def cma_es(record: Record, random: np.random.Generator) -> None:
    """Restart from the start design until the time is spent, doubling the population (IPOP)."""
    free = Resizer(record.evaluator)
    start, encoding = free.start(), Encoding(record.evaluator.problem, free)
    record.offer(start, free)
    mean = encoding.point(start)
    population = round(POPULATION * (4 + 3 * math.log(len(mean))))
    kind = CMA if len(mean) <= FULL_COVARIANCE_UP_TO else SepCMA
    while True:
        seed = int(random.integers(2**31))
        strategy = kind(mean.copy(), SPREAD, seed=seed, population_size=population)
        _converge(strategy, encoding, start, record)
        population *= 2


def _converge(strategy: CMA | SepCMA, encoding: Encoding, best: Evaluation, record: Record) -> None:
    leader, least_cost, improved_at = best, math.inf, 0
    while strategy.generation - improved_at < PATIENCE:
        if strategy.generation % PROFILE_GENERATIONS == 0:
            resizer = within_cap(record.evaluator, best)
        undersized, ranked, leading_cost = resizer.undersized(leader), [], math.inf
        for _ in range(strategy.population_size):
            # The library would draw again until a point is within bounds, which is slow at them.
            point = strategy.ask()
            inside = point.clip(0, 1)
            at = encoding.resized(inside, resizer, undersized)
            record.offer(at, resizer)
            penalised = cost(at) * (1 + OUTSIDE_PENALTY * float(((point - inside) ** 2).sum()))
            ranked.append((point, min(penalised, 1e30)))
            if at and cost(at) < leading_cost:
                leader, leading_cost = at, cost(at)
        if leading_cost < least_cost:
            best, least_cost, improved_at = leader, leading_cost, strategy.generation
        strategy.tell(ranked)
        if strategy.should_stop() or np.std([p for p, _ in ranked], axis=0).max() < LEAST_SPREAD:
            return

"""Optimality criteria for the sections, in turn with gradient steps of the geometry."""

import math

import numpy as np

from benchmarks.peers.geometry_step import geometry_step
from benchmarks.peers.profiles import within_cap
from benchmarks.peers.record import Record
from benchmarks.peers.resizing import Resizer, cost
from benchmarks.peers.stiffness import nearest_limits, stiff_enough
from towerray.model import Design, Floats
from towerray.search.evaluation.evaluator import PASSING, Evaluation

GROWTH, SHRINKAGE = 1.2, 0.7  # of a reach, as its variable keeps or changes direction
PATIENCE = 15  # iterations without a better design, before a restart
AREA_SCATTER = 0.5  # of ln A at a restart, at most
STIFFENINGS = 3


def optimality_criteria(record: Record, random: np.random.Generator, first_reach: float) -> None:
    """Converge from the start design, and then again and again from near the best so far.

    A reach is the move limit of a variable. `first_reach` is a share of its range.
    """
    evaluator, free = record.evaluator, Resizer(record.evaluator)
    variables = evaluator.problem.structure.variables
    start = free.start()
    record.offer(start, free)
    reach = first_reach * (variables.upper - variables.lower)
    best = _converge(start, free, reach, record)
    resizer = within_cap(evaluator, best)
    if evaluator.problem.limits.sections.max_profiles:
        best = _converge(resizer.fully_stressed(best) or start, resizer, reach, record)
    while True:
        size = 10 ** random.uniform(-1.5, 0)  # no one size of jump suits every problem
        values = random.normal(best.design.values, size * reach)
        areas = free.ladder.area[best.design.sections]
        areas = areas * random.lognormal(0, AREA_SCATTER * math.sqrt(size), len(areas))
        values = values.clip(variables.lower, variables.upper)
        if at := free.repair(values, free.ladder.nearest(areas)):
            resizer = within_cap(evaluator, at if random.random() < 0.5 else best)
            at = resizer.repair(values, resizer.ladder.nearest(areas))
        record.offer(at, resizer)
        if at:
            best = min(best, _converge(at, resizer, size * reach, record), key=cost)


def _converge(at: Evaluation, resizer: Resizer, reach: Floats, record: Record) -> Evaluation:
    """Return the best design on the way."""
    evaluator, variables = record.evaluator, record.evaluator.problem.structure.variables
    best, stalled, greatest_reach, last_step = at, 0, reach, np.zeros(len(reach))
    while stalled < PATIENCE:
        resized, priced = _resize(at, resizer)
        record.offer(resized, resizer)
        best, stalled = (resized, 0) if cost(resized) < cost(best) else (best, stalled + 1)
        if not len(reach):
            if np.array_equal(resized.design.sections, at.design.sections):
                break
            at = resized
            continue
        step = geometry_step(evaluator, resized, priced, reach)
        reach = np.minimum(
            reach * np.where(step * last_step < 0, SHRINKAGE, GROWTH), greatest_reach
        )
        values = (resized.design.values + step).clip(variables.lower, variables.upper)
        at, last_step = evaluator.evaluate(Design(values, resized.design.sections)) or resized, step
    return best


def _resize(at: Evaluation, resizer: Resizer) -> tuple[Evaluation, Floats]:
    """Return the design after one update, and the gradient of Σ λ·u to the geometry variables."""
    evaluator, ladder, values = resizer.evaluator, resizer.ladder, at.design.values
    stressed = resizer.fully_stressed(at) or at
    limits = nearest_limits(evaluator, at)
    if not limits:
        return stressed, np.zeros(len(values))
    # The stress ratio alone would keep a section where a lighter one of another shape passes.
    least_areas = np.minimum(resizer.stress_ratio(at), ladder.area[stressed.design.sections])
    sections, multipliers = stiff_enough(limits, at, least_areas, ladder)
    priced = limits.by_variable @ multipliers
    if not multipliers.any() and stressed.utilisation <= PASSING:
        return stressed, priced
    at = resizer.repair(values, sections) or at
    for _ in range(STIFFENINGS):
        if at.utilisation <= PASSING or not (limits := nearest_limits(evaluator, at)):
            break
        sections, _ = stiff_enough(limits, at, ladder.area[at.design.sections], ladder)
        at = resizer.repair(values, sections) or at
    return at, priced

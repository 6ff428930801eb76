"""Choosing the sections to use where a problem caps the number of profiles."""

import numpy as np

from benchmarks.peers.resizing import Resizer, cost
from towerray.search.evaluation.evaluator import Evaluation, Evaluator


def within_cap(evaluator: Evaluator, at: Evaluation) -> Resizer:
    """Return a resizer that is offered no more sections than the cap, chosen to suit a design.

    It starts from those of the design and of its fully stressed version, and drops one at a time:
    that without which the resized design costs least.
    """
    limits, free = evaluator.problem.limits.sections, Resizer(evaluator)
    if not limits.max_profiles:
        return free
    unlimited = free.fully_stressed(at) or at
    kept = {*at.design.sections.tolist(), *unlimited.design.sections.tolist()}

    def offering(sections: set[int]) -> Resizer | None:
        offered = limits.allowed & np.isin(np.arange(limits.allowed.shape[1]), list(sections))
        return Resizer(evaluator, offered) if offered.any(axis=1).all() else None

    def cost_without(section: int) -> float:
        resizer = offering(kept - {section})
        return cost(resizer.fully_stressed(unlimited) if resizer else None)

    while len(kept) > limits.max_profiles:
        kept.remove(min(sorted(kept), key=cost_without))
    return offering(kept) or free

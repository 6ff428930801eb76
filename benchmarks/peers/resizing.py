"""Fully stressed resizing, and the cost by which the peers rank designs."""

import math

import numpy as np

from benchmarks.peers.ladder import Ladder
from towerray.model import Design, Flags, Floats, Indices
from towerray.search.evaluation.evaluator import Evaluation, Evaluator
from towerray.search.evaluation.repair import repair

UNDERSHOOT = 0.6
PENALTY = 2.0  # an overload of 1 % that sections cannot cure costs 2 % of the weight


def cost(at: Evaluation | None) -> float:
    """Return W·(1 + p·Σ overloads), in kg. A mechanism costs infinitely much."""
    if at is None:
        return math.inf
    return at.objective * (1 + PENALTY * float(np.maximum(at.demands.utilisation - 1, 0).sum()))


class Resizer:
    """Sizes groups for their own checks, among the `offered` sections: (groups, sections).

    The stress ratio A·u is exact only where the capacity goes with the area, and buckling does not.
    So it is aimed low, and `repair` gives each group that then fails the lightest section that
    passes.
    """

    def __init__(self, evaluator: Evaluator, offered: Flags | None = None) -> None:
        self.evaluator = evaluator
        catalog, self._limits = evaluator.problem.sizing.catalog, evaluator.problem.limits.sections
        self.ladder = Ladder(catalog.area, self._limits.allowed if offered is None else offered)

    def stress_ratio(self, at: Evaluation) -> Floats:
        """Return A·u for each group: its area times its utilisation."""
        sections = at.design.sections
        areas = self.ladder.area[sections] * at.demands.utilisation[: len(sections)]
        return areas[self._limits.linked_to]

    def undersized(self, at: Evaluation) -> Indices:
        """Return sections from which `repair` reaches a fully stressed design."""
        return self.ladder.at_most(UNDERSHOOT * self.stress_ratio(at))

    def repair(self, values: Floats, sections: Indices) -> Evaluation | None:
        design = Design(values, sections[self._limits.linked_to])
        return self.evaluator.evaluate(repair(self.evaluator, design, self.ladder.offered))

    def fully_stressed(self, at: Evaluation) -> Evaluation | None:
        return self.repair(at.design.values, self.undersized(at))

    def start(self) -> Evaluation:
        """Return the problem's own design, repaired."""
        design = self.evaluator.problem.start_design()
        at = self.repair(design.values, self.ladder.at_least(self.ladder.area[design.sections]))
        assert at, "the start design is a mechanism"
        return at

"""One round of trials, judged on the Taylor expansion or by exact analyses. Both draw the same."""

import math
import time
from typing import NamedTuple, Protocol

import numpy as np

from towerray.model import Design
from towerray.search.evaluation.evaluator import Evaluator
from towerray.search.martinez import trial_kernels
from towerray.search.martinez.trial_kernels import Acceptance, Box, TaylorExpansion


class RoundOutcome(NamedTuple):
    """The outcome of a round: the first design that was accepted, if any."""

    accepted: Design | None
    trials: int  # that were made


class RoundJudge(Protocol):
    """Runs rounds of trials."""

    def run(self, box: Box, criterion: Acceptance, seed: int, trials: int) -> RoundOutcome:
        """Draw up to `trials` designs from a box, and stop at the first that is accepted."""


def draw(box: Box, seed: int, trial: int) -> tuple[Design, float]:
    """Return one trial design, and its chance for the Metropolis rule; 0 if nothing moved."""
    design = _blank(box)
    return design, trial_kernels.draw(box, seed, trial, design.values, design.sections)


class TaylorJudge:
    """Judges trials on the first-order expansion, without any analysis."""

    def __init__(self, expansion: TaylorExpansion) -> None:
        self._expansion = expansion
        self._change = np.empty_like(expansion.mass_derivatives)
        self._order = np.argsort(-expansion.utilisations)

    def run(self, box: Box, criterion: Acceptance, seed: int, trials: int) -> RoundOutcome:
        """Run one round in a kernel."""
        design = _blank(box)
        buffers = design.values, design.sections, self._change, self._order
        last = trial_kernels.first_accepted(box, self._expansion, criterion, seed, trials, *buffers)
        if last < 0:
            return RoundOutcome(None, trials)
        return RoundOutcome(design, last + 1)


class ExactJudge:
    """Judges each trial by a full analysis. It gives up at `deadline`, on the monotonic clock."""

    def __init__(self, evaluator: Evaluator, deadline: float) -> None:
        self._evaluator, self._deadline = evaluator, deadline

    def run(self, box: Box, criterion: Acceptance, seed: int, trials: int) -> RoundOutcome:
        """Run one round, with an analysis for each trial that moves."""
        for trial in range(trials):
            if time.monotonic() >= self._deadline:
                return RoundOutcome(None, trial)
            design, chance = draw(box, seed, trial)
            if not chance:
                continue
            outcome = self._evaluator.evaluate(design)
            if (
                outcome is not None
                and outcome.utilisation <= criterion.utilisation
                and outcome.objective < criterion.mass - criterion.temperature * math.log(chance)
            ):
                return RoundOutcome(design, trial + 1)
        return RoundOutcome(None, trials)


def _blank(box: Box) -> Design:
    return Design(np.empty_like(box.values), np.empty_like(box.sections))

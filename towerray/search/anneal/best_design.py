"""A chain's best design, and the margins that the full analyses of its challengers leave."""

import numpy as np
from numpy.typing import ArrayLike

from towerray.model import Design, Floats
from towerray.search.anneal.linear_model import LinearModel
from towerray.search.evaluation.evaluator import PASSING, Evaluation, passes
from towerray.search.evaluation.margins import (
    force_margins,
    group_utilisations,
    limit_factors,
    over_all_targets,
)
from towerray.search.evaluation.repair import repair
from towerray.search.family import Exact
from towerray.search.state import Incumbent

NEARLY_PASSING = 1.05
JUDGEMENTS = 5  # of one design, each with the margins that the one before found
CAUTION = 1.15  # on the margins, for each judgement that a design has failed already


class BestDesign:
    """Keeps a chain's best design, and checks each challenger by the full analysis.

    Where that analysis finds more force than the fast one, the difference becomes a margin, in
    newtons. The linear model is then given an evaluator that adds it to the member's force.
    """

    best: Incumbent | None = None
    unjudged: Incumbent | None = None  # seems to pass, and waits for the dear full analysis

    def __init__(self, model: LinearModel) -> None:
        self._model, self._without_margins = model, model.evaluator
        self._is_dear = model.evaluator.is_dear

    def could_win(self, objective: float) -> bool:
        """Tell whether a design that passes would become the best, at this objective in kg."""
        return self.best is None or not passes(self.best) or objective < self.best.mass

    def note(self, at: Evaluation | None) -> None:
        """Take a passing design of a walk as the best, or keep it to be judged."""
        if at is None or at.utilisation > PASSING or not self.could_win(at.objective):
            return
        if not self._is_dear:
            self.judge(at)
        elif self.unjudged is None or at.objective < self.unjudged.mass:
            self.unjudged = at.as_incumbent()

    def note_glimpse(self, design: Design, may_repair: bool) -> None:
        """Note a trial that the model thought promising, repaired if it only just fails."""
        evaluator = self._model.evaluator
        at = evaluator.evaluate(design)
        if at and may_repair and PASSING < at.utilisation < NEARLY_PASSING:
            at = evaluator.evaluate(repair(evaluator, design, self._model.offered, passes=2))
        self.note(at)

    def offer(self, design: Design) -> None:
        """Judge a design. If only the full analysis fails it, repair it and try again."""
        model = self._model
        for failures in range(JUDGEMENTS):
            if self.judge(model.evaluator.evaluate(design), failures):
                return
            design = repair(model.evaluator, design, model.offered)

    def sound_out(self, design: Design) -> None:
        """Judge a design once, and take the margins from it even if it cannot win."""
        evaluator = self._model.evaluator
        at = evaluator.evaluate(design)
        self.best, exact = evaluator.judge(self.best, at)
        if not (self._is_dear and at):
            return
        exact = exact or evaluator.assess_exactly(design)
        if exact:
            self.use_margins(*self._margins_for(at, exact))

    def offer_unjudged(self) -> None:
        """Judge the design that waits for the full analysis, if there is one."""
        waiting, self.unjudged = self.unjudged, None
        if waiting:
            self.offer(waiting.design())

    def judge(self, challenger: Evaluation | None, failures: int = 0) -> bool:
        """Make a design the best if it is. Return False if new margins show that it fails.

        Mending a design shifts its forces, so after earlier `failures` the margins only grow: first
        those of the groups that fail, and then all.
        """
        self.best, exact = self._model.evaluator.judge(self.best, challenger)
        if not (self._is_dear and exact and challenger):
            return True
        margins, factors = self._margins_for(challenger, exact)
        targets = self._without_margins.targets
        stands = over_all_targets(exact, targets) <= PASSING
        if failures and not stands:
            group_fails = group_utilisations(exact, targets) > PASSING
            class_fails = group_fails[self._without_margins.checks.classes.group]
            caution = CAUTION ** (failures - 1 + class_fails)
            margins = np.maximum(margins, self._model.evaluator.margins) * caution
        self.use_margins(margins, factors)
        return stands

    def use_margins(self, margins: ArrayLike, factors: dict[str, float] | None = None) -> None:
        """Give the linear model an evaluator with these margins. Empty ones mean none."""
        evaluator = self._without_margins
        if np.size(margins):
            evaluator = evaluator.with_margins(np.array(margins), factors)
        self._model.evaluator = evaluator

    def _margins_for(self, at: Evaluation, exact: Exact) -> tuple[Floats, dict[str, float]]:
        """Return the margins and limit factors that make an evaluation agree with `exact`."""
        classes, demands = self._without_margins.checks.classes, at.demands
        own = np.array([demands.tension, demands.compression]) - demands.margins
        margins = force_margins(classes, exact, own)
        # What no difference in force explains, such as a collapse, raises all of a group's forces.
        again = self._without_margins.with_margins(margins).evaluate(at.design)
        assert again
        wanted = group_utilisations(exact, self._without_margins.targets)
        ratios = wanted / np.maximum(again.demands.utilisation[: len(wanted)], 0.1)
        raised = np.where((wanted > 1) & (ratios > PASSING), np.minimum(ratios, 2) - 1 + 1e-4, 0)
        factors = {}
        if self._without_margins.is_partial:
            factors = limit_factors(exact, self._without_margins.limit_utilisations(at))
        return margins + (own + margins) * raised[classes.group], factors

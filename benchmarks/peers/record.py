"""A peer's time limit, and the lightest design of its run that passes the rules."""

import math
import time
from collections.abc import Callable

import numpy as np

from benchmarks.peers.resizing import Resizer
from benchmarks.store import History
from towerray.errors import InputError
from towerray.mechanics.stability import analyse
from towerray.model import Design
from towerray.search.evaluation.evaluator import PASSING, Evaluation, Evaluator, passes
from towerray.verdict.assessment import assess

CONFIRMING_SHARE = 0.2  # of the time, at most
STRENGTHENINGS = 4


class OutOfTime(Exception):
    pass


class Record:
    """Confirms the designs that a peer offers, and keeps the lightest.

    Under `stability` a confirmation costs hundreds of analyses. So the lightest offer waits until
    the search has had its share of the time, and the search stops early enough for a last one.
    """

    def __init__(
        self, evaluator: Evaluator, seconds: float, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self.evaluator = evaluator
        self.design: Design | None = None
        self.mass = math.inf  # kg
        self.history: History = []
        self._waiting: tuple[Evaluation, Resizer | None] | None = None
        self._seconds, self._clock, self._began = seconds, clock, clock()
        self._next_confirmation = self._confirmation_seconds = 0.0

    @property
    def elapsed(self) -> float:
        return self._clock() - self._began

    def offer(self, at: Evaluation | None, resizer: Resizer | None = None) -> None:
        """Consider a design, and raise `OutOfTime` once the time is spent.

        With a `resizer`, a design that only the full stability analysis refuses is strengthened.
        """
        to_beat = self._waiting[0].objective if self._waiting else self.mass * (1 - 1e-12)
        if at and at.utilisation <= PASSING and at.objective < to_beat:
            cap = self.evaluator.problem.limits.sections.max_profiles
            if not cap or len(np.unique(at.design.sections)) <= cap:
                self._waiting = at, resizer
        now = self.elapsed
        is_last = now + self._confirmation_seconds >= self._seconds
        if self._waiting and (is_last or now >= self._next_confirmation):
            self._confirm(*self._waiting)
            self._waiting, self._confirmation_seconds = None, self.elapsed - now
            self._next_confirmation = now + self._confirmation_seconds / CONFIRMING_SHARE
        if is_last:
            raise OutOfTime

    def _confirm(self, at: Evaluation, resizer: Resizer | None) -> None:
        if resizer and self.evaluator.problem.limits.least_buckling_factor:
            self._strengthen(at, resizer)
        elif (verdict := self.evaluator.better_of(None, at)) and passes(verdict):
            self._keep(at)

    def _strengthen(self, at: Evaluation, resizer: Resizer) -> None:
        """Enlarge the groups that fail with continuous legs, which the evaluator leaves out."""
        problem = self.evaluator.problem
        leaders = problem.limits.sections.linked_to[problem.structure.member_group]
        for _ in range(STRENGTHENINGS):
            try:
                exact = assess(problem, at.design, analyse(problem, at.design))
            except InputError:  # nearly a mechanism
                return
            if exact.max_utilisation <= PASSING:
                return self._keep(at)
            if self.elapsed >= self._seconds:
                return
            # If the whole fails though no member does, the most utilised are the likeliest cause.
            used = exact.member_utilisation
            weak = leaders[used > (1 if used.max() > 1 else 0.9 * used.max())]
            sections = at.design.sections.copy()
            sections[weak] = resizer.ladder.heavier(sections)[weak]
            stronger = resizer.repair(at.design.values, sections)
            if not stronger or stronger.utilisation > PASSING or stronger.objective >= self.mass:
                return
            at = stronger

    def _keep(self, at: Evaluation) -> None:
        if at.objective < self.mass:
            self.design, self.mass = at.design, at.objective
            self.history.append(
                (self.elapsed, at.objective / self.evaluator.problem.units.kilograms)
            )

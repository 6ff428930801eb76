"""The search for a layout as a stage of a run: rounds of trials, each a task.

The strategy is replayed from the outcomes on disk, so a resumed run makes the same choices.
"""

from __future__ import annotations

import time
from typing import Any

from towerray.problem.choices import Choice
from towerray.problem.layouts.wording import described_choice
from towerray.runs.checkpoints import LayoutCheckpoint
from towerray.runs.plan import Plan
from towerray.runs.scheduler.progress import LAYING_OUT, Reporter
from towerray.runs.scheduler.tasks import Lane, Order, Task, described
from towerray.runs.workers.chain_worker import Setup, try_layout
from towerray.runs.workers.crew import Worker
from towerray.runs.workers.shared import SharedProblem
from towerray.search.layout.strategy import layout_rounds
from towerray.search.layout.trial import Outcome, Trial, ranked

MOST_TRIALS_AT_ONCE = 36  # the largest round
TIME_SHARE = 0.6  # of a time limit; the chains get the rest
BRIEF_STEPS = 500  # a run with a smaller budget of steps gets a brief search for its layout
TRIAL_SECONDS = 120.0  # that a trial is planned to take, since it may have to compile kernels
WRITING_SECONDS = 2.0
ALTERNATIVES = 5


class LayoutStage:
    """Follows the strategy from round to round, until it has made its `choice`."""

    def __init__(
        self, lane: Lane, reporter: Reporter, plan: Plan, checkpoint: LayoutCheckpoint
    ) -> None:
        self._lane, self._reporter, self._plan = lane, reporter, plan
        self._checkpoint, self._saved_at = checkpoint, time.monotonic()
        self._round: list[Trial] = []
        self._lacking: dict[str, Trial] = {}  # the round's trials without an outcome, by key
        if self.choice is None:
            settings = plan.settings
            is_brief = settings.steps is not None and settings.steps < BRIEF_STEPS
            self._strategy = layout_rounds(plan.problem, settings.seed, is_brief)
            self._go_on(next(self._strategy))

    @property
    def choice(self) -> Choice | None:
        """What was chosen, once the stage has ended."""
        return self._checkpoint.choice

    def begin(self) -> None:
        """Put the trials of the present round into the lane."""
        self._setup = Setup(SharedProblem.of(self._plan.problem), self._plan.settings.method, 0)
        self._reporter.activity = LAYING_OUT
        self._put_round()

    def record(self, trial: Trial, outcome: Outcome) -> None:
        """Keep a trial's outcome. The last of a round brings the next round."""
        self._checkpoint.outcomes[trial.key] = outcome
        self._checkpoint.seconds = self._reporter.clock.now()
        del self._lacking[trial.key]
        if not self._lacking:
            self._go_on(self._round)
            self._put_round()
        if self.choice is not None or time.monotonic() > self._saved_at + WRITING_SECONDS:
            self.save()

    def end_if_overdue(self) -> None:
        """When its share of a time limit is spent, choose the best so far."""
        seconds = self._reporter.clock.now()
        limit = self._plan.settings.time_limit
        if self.choice is None and limit and seconds > TIME_SHARE * limit:
            self._checkpoint.seconds = seconds
            self._lane.clear()
            self._choose(next(iter(self._tried), None))
            self.save()

    def save(self) -> None:
        """Write the checkpoint."""
        self._checkpoint.write(self._plan.folder)
        self._saved_at = time.monotonic()

    def alternatives(self) -> list[dict[str, Any]]:
        """Return the best few layouts that were tried, with the search's own figures."""
        tried = self._tried
        distinct = {described_choice(outcome.choice): outcome for outcome in reversed(tried)}
        kilograms = self._plan.problem.units.kilograms
        return [
            {
                "description": described_choice(outcome.choice),
                "weight": outcome.mass / kilograms,
                "pieces": outcome.pieces,
                "chosen": outcome.choice == self.choice,
                **outcome.choice,
            }
            for outcome in ranked(list(distinct.values()))
            if outcome.passes == tried[0].passes
        ][:ALTERNATIVES]

    @property
    def _tried(self) -> list[Outcome]:
        """The usable outcomes, best first."""
        return ranked(list(self._checkpoint.outcomes.values()))

    def _put_round(self) -> None:
        for trial in self._lacking.values():
            self._lane.put(TrialTask(self, self._reporter, self._setup, trial))

    def _go_on(self, trials: list[Trial]) -> None:
        """Go on to the first round, from this one, that has a trial with no outcome yet."""
        outcomes = self._checkpoint.outcomes
        try:
            while all(trial.key in outcomes for trial in trials):
                trials = self._strategy.send([outcomes[trial.key] for trial in trials])
        except StopIteration as end:
            self._choose(end.value)
        else:
            self._round = trials
            self._lacking = {trial.key: trial for trial in trials if trial.key not in outcomes}

    def _choose(self, winner: Outcome | None) -> None:
        checkpoint = self._checkpoint
        checkpoint.choice = winner.choice if winner else {}
        checkpoint.outcomes = {
            key: outcome for key, outcome in checkpoint.outcomes.items() if outcome.kind != "price"
        }


class TrialTask(Task):
    """One trial of a layout."""

    def __init__(self, stage: LayoutStage, reporter: Reporter, setup: Setup, trial: Trial) -> None:
        self.setup = setup
        self._stage, self._reporter, self._trial = stage, reporter, trial

    def order(self, worker: Worker) -> Order:
        """Return the call that tries the layout."""
        self._reporter.note_work()
        return Order(try_layout, (self.setup.problem, self._trial), TRIAL_SECONDS)

    def on_result(self, result: Outcome, worker: Worker) -> None:
        """Record the outcome."""
        self._stage.record(self._trial, result)

    def on_failure(self, error: Exception) -> None:
        """Record the layout as one that makes no structure."""
        self._reporter.notify(f"a layout could not be tried: {described(error)}")
        self._stage.record(self._trial, Outcome(kind=self._trial.kind, choice=self._trial.choice))

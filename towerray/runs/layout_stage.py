"""The search for a layout as a run goes through it: its open trials, and its checkpoint.

The strategy is replayed from the outcomes on disk, so a resumed run makes the same choices.
"""

import time
from collections import deque
from typing import Any

from pydantic import BaseModel, ValidationError

from towerray.errors import InputError
from towerray.problem.layouts.choices import Choice
from towerray.problem.layouts.wording import described_choice
from towerray.runs.plan import Plan
from towerray.search.layout.strategy import layout_rounds
from towerray.search.layout.trial import Outcome, Trial, ranked
from towerray.search.state import CHECKS

TIME_SHARE = 0.6  # of a time limit; the chains get the rest
BRIEF_STEPS = 500  # a run with a smaller budget of steps gets a brief search for its layout
WRITING_SECONDS = 2.0
ALTERNATIVES = 5
REMEDY = "delete it and the folder `chains`, to search again"


class _Stored(BaseModel):
    checks: int = 0  # under which the outcomes were found
    seconds: float = 0.0
    outcomes: dict[str, Outcome] = {}  # by the trial's key
    choice: Choice | None = None  # once it is made; the chains then depend on it


class LayoutStage:
    def __init__(self, plan: Plan) -> None:
        self._plan, settings = plan, plan.settings
        self._stored, self._written_at = self._read(), time.monotonic()
        self.waiting: deque[Trial] = deque()
        self.running = 0
        self._round: list[Trial] = []
        self._deadline = TIME_SHARE * (settings.time_limit or float("inf"))
        if self.choice is None:
            is_brief = (settings.steps or BRIEF_STEPS) < BRIEF_STEPS
            self._strategy = layout_rounds(plan.problem, settings.seed, is_brief)
            self._begin(next(self._strategy))

    @property
    def choice(self) -> Choice | None:
        return self._stored.choice

    @property
    def seconds(self) -> float:
        return self._stored.seconds

    @property
    def trials(self) -> int:
        return len(self._stored.outcomes)

    def take(self) -> Trial:
        self.running += 1
        return self.waiting.popleft()

    def hand_back(self, trial: Trial, outcome: Outcome | None, seconds: float) -> None:
        """With no outcome, the trial is to be made again."""
        self.running -= 1
        if self.choice is not None:
            return
        if outcome is None:
            self.waiting.appendleft(trial)
            return
        self._stored.outcomes[trial.key], self._stored.seconds = outcome, seconds
        if not self.waiting and not self.running:
            self._begin(self._round)
        if self.choice is not None or time.monotonic() > self._written_at + WRITING_SECONDS:
            self.write()

    def end_if_overdue(self, seconds: float) -> None:
        """When its share of a time limit is spent, choose the best so far."""
        if self.choice is None and seconds > self._deadline:
            self._stored.seconds = seconds
            self._end(next(iter(ranked(list(self._stored.outcomes.values()))), None))
            self.write()

    def write(self) -> None:
        folder = self._plan.folder
        folder.write(folder.layout_file, self._stored.model_dump(exclude_defaults=True), None)
        self._written_at = time.monotonic()

    def alternatives(self) -> list[dict[str, Any]]:
        """The best few that were tried, with the search's own figures."""
        tried = ranked(list(self._stored.outcomes.values()))
        distinct = {described_choice(outcome.choice): outcome for outcome in tried[::-1]}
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

    def _begin(self, trials: list[Trial]) -> None:
        """Go on to the first round that has a trial with no outcome yet."""
        outcomes = self._stored.outcomes
        try:
            while not (lacking := {t.key: t for t in trials if t.key not in outcomes}):
                trials = self._strategy.send([outcomes[trial.key] for trial in trials])
        except StopIteration as end:
            self._end(end.value)
        else:
            self._round, self.waiting = trials, deque(lacking.values())

    def _end(self, winner: Outcome | None) -> None:
        self.waiting.clear()
        stored = self._stored
        stored.choice = winner.choice if winner else {}
        stored.outcomes = {key: o for key, o in stored.outcomes.items() if o.kind != "price"}

    def _read(self) -> _Stored:
        folder = self._plan.folder
        if not folder.layout_file.exists():
            if any(folder.path.glob("chains/*.json")):
                raise InputError(f"{folder.layout_file} is missing; delete the folder `chains` too")
            return _Stored(checks=CHECKS)
        try:
            stored = _Stored.model_validate(folder.read(folder.layout_file, REMEDY))
        except ValidationError:
            raise InputError(f"{folder.layout_file} is damaged; {REMEDY}") from None
        # Trials under lighter loads would beat every new one.
        if stored.choice is None and stored.checks != CHECKS:
            return _Stored(checks=CHECKS)
        return stored

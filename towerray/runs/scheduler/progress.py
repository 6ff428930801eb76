"""A run's clock, and what its listener is told."""

import time
from collections.abc import Callable, Sequence

from towerray.model import Problem
from towerray.problem.variants import average_mass
from towerray.runs.run import ChainProgress, Progress
from towerray.runs.scheduler.tasks import Lane
from towerray.search.state import ChainState
from towerray.verdict.assessment import TOLERANCE

PROGRESS_SECONDS = 0.2
SECONDS_FOR_A_CHAIN = 1e-4  # between two reports, so that very many chains are told of less often
WAITING_SECONDS = 10  # with no worker for so long, the user is told
LAYING_OUT, SEARCHING = "laying out", "searching"

Listener = Callable[[Progress], None]


class SearchClock:
    """Counts the seconds of search from the first task on, those before a resume included."""

    def __init__(self, seconds: float) -> None:
        self.has_started = False
        self._seconds = seconds
        self._running_since: float | None = None

    def now(self) -> float:
        """Return the seconds of search so far."""
        if self._running_since is None:
            return self._seconds
        return self._seconds + time.monotonic() - self._running_since

    def start(self) -> None:
        """Begin to count."""
        self.has_started, self._running_since = True, time.monotonic()

    def stop(self) -> None:
        """Count no further."""
        self._seconds, self._running_since = self.now(), None


class Reporter:
    """Tells a run's listener how the run stands."""

    def __init__(
        self,
        listener: Listener | None,
        lane: Lane,
        clock: SearchClock,
        problem: Problem,
        states: Sequence[ChainState],
    ) -> None:
        self.clock = clock
        self.problem = problem  # which the designs in `states` are of
        self.activity = SEARCHING  # the name of the stage, once the clock runs
        self._listener, self._lane, self._states = listener, lane, states
        self._staffed_at = time.monotonic()
        self._next_report = 0.0

    def announce(self, stage: str, notice: str | None = None) -> None:
        """Call the listener at once."""
        if self._listener:
            chains = tuple(map(self._chain_progress, self._states))
            unit, workers = self.problem.units.mass, self._lane.workers
            self._listener(Progress(stage, self.clock.now(), workers, unit, chains, notice))

    def notify(self, notice: str) -> None:
        """Pass on a mishap that the run survives."""
        self.announce(self._stage, notice)

    def note_work(self) -> None:
        """Hear that a task of the search goes out. The first starts the clock."""
        if not self.clock.has_started:
            self.clock.start()
            self.announce(self.activity)

    def report_if_due(self, has_workers: bool) -> None:
        """Call the listener, unless that was done a moment ago."""
        now = time.monotonic()
        if has_workers:
            self._staffed_at = now
        if now >= self._next_report:
            self.announce(self._stage)
            self._next_report = now + max(PROGRESS_SECONDS, SECONDS_FOR_A_CHAIN * len(self._states))

    @property
    def _stage(self) -> str:
        if time.monotonic() > self._staffed_at + WAITING_SECONDS:
            return "waiting"
        if self.clock.has_started:
            return self.activity
        if self._lane.has_compiled:
            return "compiling"
        return "starting"

    def _chain_progress(self, state: ChainState) -> ChainProgress:
        best, problem, weight = state.best, self.problem, None
        if best and best.utilisation <= 1 + TOLERANCE:  # its own figure may be a cost
            weight = average_mass(problem, best.design()) / problem.units.kilograms
        share = 1.0 if state.stop_reason else state.progress
        return ChainProgress(state.index, state.step, share, weight)

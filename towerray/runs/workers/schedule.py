"""Which chain runs next, and for how long. Nothing here needs Ray or a clock."""

from collections import deque
from collections.abc import Sequence
from statistics import median

from towerray.runs.checkpoints import History
from towerray.runs.settings import Settings
from towerray.search.state import ChainState, Sample, StepSlice, TimedSlice
from towerray.verdict.assessment import TOLERANCE

SLICE_SECONDS = 0.5
SHORTEST_SLICE_SECONDS = 1e-3
MOST_SLICES_A_SECOND = 200
LATE_SECONDS = 10.0  # after which a slice is given up, unless slices are known to run late
OVERTIME_SECONDS = 5.0  # after the time limit, for the last slices to come back
OUT_OF_TIME = "budget spent"


def slice_seconds(pool_size: int) -> float:
    """A large pool gets longer slices, so that the coordinator keeps up with its messages."""
    return max(SLICE_SECONDS, pool_size / MOST_SLICES_A_SECOND)


class Schedule:
    """The chains of one run, served in turn. Times are seconds since the search began."""

    def __init__(
        self, settings: Settings, states: Sequence[ChainState], histories: Sequence[History] = ()
    ) -> None:
        self.settings = settings
        self.states = list(states)
        self.histories = list(histories) or [[] for _ in states]
        self.waiting = deque(state.index for state in states if state.stop_reason is None)
        self._running: dict[int, tuple[float, StepSlice | TimedSlice]] = {}
        self._overruns: deque[float] = deque([0.0], maxlen=9)  # of the latest timed slices
        self._latest = 0.0  # the most by which any slice has outlasted its plan

    @property
    def running(self) -> int:
        return len(self._running)

    def take(
        self, now: float, workers: int, pool_size: int = 1
    ) -> tuple[ChainState, StepSlice | TimedSlice]:
        """`workers` serve this run, out of `pool_size` that the coordinator serves."""
        state, longest = self.states[self.waiting[0]], slice_seconds(pool_size)
        budget: StepSlice | TimedSlice
        if total := self.settings.steps:
            budget = StepSlice(total - state.step, total, longest, self.settings.until_converged)
        else:
            budget = self._timed_slice(state, now, workers, longest)
        self._running[self.waiting.popleft()] = (now, budget)
        return state, budget

    def hand_back(self, state: ChainState, samples: Sequence[Sample], now: float) -> None:
        began, budget = self._running.pop(state.index)
        overrun = max(0.0, now - began - (budget.seconds or 0.0))
        self._latest = max(self._latest, overrun)
        if isinstance(budget, TimedSlice):
            self._overruns.append(overrun)
        before = self.states[state.index].step
        step_seconds = (now - began) / max(1, state.step - before)
        self.histories[state.index] += [
            (began + step_seconds * (sample.step - before), sample) for sample in samples
        ]
        self.states[state.index] = state
        if state.stop_reason is None:
            self.waiting.append(state.index)

    def take_back(self, index: int, again: bool) -> None:
        """A slice came to nothing. Its chain stands where it stood before."""
        del self._running[index]
        if again:
            self.waiting.append(index)

    def patience(self, budget: StepSlice | TimedSlice, misses: int) -> float:
        """The seconds to wait for a slice. They double, so even the longest step gets through."""
        return ((budget.seconds or 0.0) + max(LATE_SECONDS, 4 * self._latest)) * 2.0**misses

    def end_if_overdue(self, now: float) -> list[int]:
        """Well past the time limit, end and return the chains that are still out or waiting.

        A search with no design that passes waits for its last slices, which may yet bring one.
        """
        limit = self.settings.time_limit
        if not limit or now < limit + OVERTIME_SECONDS:
            return []
        if not any(s.best and s.best.utilisation <= 1 + TOLERANCE for s in self.states):
            return []
        ended = [*self.waiting, *self._running]
        self.waiting.clear()
        self._running.clear()
        for index in ended:
            spent = {"progress": 1.0, "stop_reason": OUT_OF_TIME}
            self.states[index] = self.states[index].model_copy(update=spent)
        return ended

    def _timed_slice(
        self, state: ChainState, now: float, workers: int, longest: float
    ) -> TimedSlice:
        """Share the workers' remaining time in proportion to the progress that chains lack."""
        assert self.settings.time_limit is not None
        left = self.settings.time_limit - now
        # Without this allowance for messages, the last of many chains would get no time.
        supply = workers * left - median(self._overruns) * len(self.waiting)
        demand = sum(1 - self.states[index].progress for index in self.waiting)
        for began, running in self._running.values():
            assert isinstance(running, TimedSlice)
            supply -= max(0.0, began + running.seconds - now)
            demand += 1 - running.until
        lacking = 1 - state.progress
        # A chain runs on one worker at a time, so it cannot use more than the time that is left.
        seconds = min(left, supply * lacking / demand) if lacking > 0 else 0.0
        if seconds <= longest:
            return TimedSlice(max(seconds, SHORTEST_SLICE_SECONDS), 1.0)
        return TimedSlice(longest, state.progress + lacking * longest / seconds)

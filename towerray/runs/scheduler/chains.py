"""The chains as a stage of a run: slices that are tasks, and how long each slice is."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Collection, Sequence
from dataclasses import replace
from statistics import median

from towerray.model import Problem
from towerray.runs.checkpoints import Checkpointer, History
from towerray.runs.concerns import chain_concern
from towerray.runs.folder import RunFolder
from towerray.runs.run import CALLER, ChainResult
from towerray.runs.scheduler.progress import SEARCHING, Reporter
from towerray.runs.scheduler.tasks import Lane, Order, Task, described, team_of
from towerray.runs.settings import Settings
from towerray.runs.workers.chain_crew import ChainCrew
from towerray.runs.workers.chain_worker import Setup, advance_chain
from towerray.runs.workers.crew import Worker
from towerray.runs.workers.shared import SharedProblem
from towerray.search.state import ChainState, Sample, StepSlice, TimedSlice
from towerray.verdict.assessment import TOLERANCE

SLICE_SECONDS = 0.5
SHORTEST_SLICE_SECONDS = 1e-3
MOST_SLICES_A_SECOND = 200
OVERTIME_SECONDS = 5.0  # after the time limit, for the last slices to come back
OUT_OF_TIME = "budget spent"
SMALLEST_TEAM, LARGEST_TEAM = 2, 8
# Members times load cases from which a team was measured to win: benchmarks/cluster_analysis.py.
SIZE_THAT_PAYS = 950_000


def team_size(analysis: str, problem: Problem, cpus_each: int) -> int:
    """Return the load-case actors for each chain actor, which has `cpus_each` to itself; or 0."""
    size = len(problem.structure.ends) * len(problem.loading.load_case_names)
    pays = cpus_each >= SMALLEST_TEAM and size >= SIZE_THAT_PAYS
    if analysis == "actors" or (analysis == "auto" and pays):
        return min(max(cpus_each, SMALLEST_TEAM), LARGEST_TEAM)
    return 0


def slice_seconds(pool_size: int) -> float:
    """Return a slice's length. It grows with the pool, so that the scheduler keeps up."""
    return max(SLICE_SECONDS, pool_size / MOST_SLICES_A_SECOND)


class Schedule:
    """The chains of one run, and their shares of its budget. Times are seconds of search."""

    def __init__(
        self, settings: Settings, states: Sequence[ChainState], histories: Sequence[History] = ()
    ) -> None:
        self.settings = settings
        self.states = list(states)
        self.histories = list(histories) or [[] for _ in states]
        self.waiting = deque(state.index for state in states if state.stop_reason is None)
        self._running: dict[int, tuple[float, StepSlice | TimedSlice]] = {}
        self._overruns: deque[float] = deque([0.0], maxlen=9)  # of the latest timed slices

    @property
    def is_empty(self) -> bool:
        """Whether no chain waits or is out."""
        return not (self.waiting or self._running)

    def take(
        self, index: int, now: float, workers: int, pool_size: int = 1
    ) -> StepSlice | TimedSlice:
        """Return a waiting chain's next slice. `workers` serve this run, out of `pool_size`."""
        state, longest, total = self.states[index], slice_seconds(pool_size), self.settings.steps
        budget: StepSlice | TimedSlice
        if total:
            budget = StepSlice(total - state.step, total, longest, self.settings.until_converged)
        else:
            budget = self._timed_slice(state, now, workers, longest)
        self.waiting.remove(index)
        self._running[index] = (now, budget)
        return budget

    def hand_back(self, state: ChainState, samples: Sequence[Sample], now: float) -> None:
        """Take in a chain's state after a slice, and give each of its samples a time."""
        began, budget = self._running.pop(state.index)
        if isinstance(budget, TimedSlice):
            self._overruns.append(max(0.0, now - began - budget.seconds))
        before = self.states[state.index].step
        step_seconds = (now - began) / max(1, state.step - before)
        self.histories[state.index] += [
            (began + step_seconds * (sample.step - before), sample) for sample in samples
        ]
        self.states[state.index] = state
        if state.stop_reason is None:
            self.waiting.append(state.index)

    def take_back(self, index: int, again: bool) -> None:
        """Undo a slice that came to nothing. With `again`, its chain waits for another."""
        del self._running[index]
        if again:
            self.waiting.append(index)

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
        seconds = 0.0
        if lacking > 0:
            # A chain has one worker at a time, so it cannot use more than the time that is left.
            seconds = min(left, supply * lacking / demand)
        if seconds <= longest:
            return TimedSlice(max(seconds, SHORTEST_SLICE_SECONDS), 1.0)
        return TimedSlice(longest, state.progress + lacking * longest / seconds)


class ChainStage:
    """Keeps one slice of each living chain in the lane, and saves the states that come back."""

    def __init__(
        self, lane: Lane, reporter: Reporter, folder: RunFolder, schedule: Schedule
    ) -> None:
        self.states = schedule.states
        self.steps_by_node: Counter[str] = Counter()
        self._lane, self._reporter, self._schedule = lane, reporter, schedule
        self._checkpointer = Checkpointer(folder, schedule.states, schedule.histories)
        self._failures: dict[int, str] = {}
        self._setup: Setup | None = None

    @property
    def has_begun(self) -> bool:
        """Whether the chains have their problem."""
        return self._setup is not None

    @property
    def has_ended(self) -> bool:
        """Whether every chain has spent its budget, stopped or failed."""
        return self._schedule.is_empty

    @property
    def status(self) -> str:
        """The status of a run that ends now."""
        if len(self._failures) == len(self.states):
            return "failed"
        if self.has_ended:
            return "finished"
        return "interrupted"

    def analysis(self, nodes: Collection[str]) -> str:
        """Return where chains that ran on these nodes had their analyses done."""
        if self._setup and self._setup.team and set(nodes) != {CALLER}:
            return "actors"
        return "local"

    def begin(self, problem: Problem, team: int, crew: ChainCrew) -> None:
        """Put the first slices into the lane. `team` is the load-case actors of each worker."""
        self._crew = crew
        self._setup = Setup(SharedProblem.of(problem), self._schedule.settings.method, team)
        self._reporter.activity = SEARCHING
        for index in self._schedule.waiting:
            self._put_slice(index)

    def tend(self) -> None:
        """End the chains if they are well past the time limit, and write the checkpoints due."""
        now = self._reporter.clock.now()
        ended = self._schedule.end_if_overdue(now)
        if ended:
            self._lane.clear()
        for index in ended:
            self._checkpointer.mark(index)
        self._checkpointer.write_due(now)

    def save(self) -> None:
        """Write every checkpoint that is not up to date."""
        self._checkpointer.write_all(self._reporter.clock.now())

    def with_remarks(self, result: ChainResult) -> ChainResult:
        """Add to a chain's result the error that ended it, and what its history suggests."""
        samples = [sample for _, sample in self._schedule.histories[result.index]]
        concern = chain_concern(samples, result.stop_reason)
        return replace(result, error=self._failures.get(result.index), concern=concern)

    def take_slice(self, index: int) -> StepSlice | TimedSlice:
        """Return the budget of a slice that goes out now."""
        self._reporter.note_work()
        now = self._reporter.clock.now()
        return self._schedule.take(index, now, self._lane.workers, self._crew.size)

    def hand_back(self, state: ChainState, samples: Sequence[Sample], node: str) -> None:
        """Take in a slice that ran on `node`, and queue the chain's next."""
        self.steps_by_node[node] += state.step - self.states[state.index].step
        self._schedule.hand_back(state, samples, self._reporter.clock.now())
        self._checkpointer.mark(state.index)
        if state.stop_reason is None:
            self._put_slice(state.index)

    def repeat(self, index: int) -> None:
        """Hear that a chain's slice is lost, and goes out again."""
        self._schedule.take_back(index, again=True)
        self._reporter.notify(f"chain {index} lost its worker and repeats a slice")

    def fail(self, index: int, error: Exception) -> None:
        """End a chain. Its best design until then still counts."""
        self._schedule.take_back(index, again=False)
        self._failures[index] = described(error)
        self._reporter.notify(f"chain {index} failed: {self._failures[index]}")

    def _put_slice(self, index: int) -> None:
        assert self._setup
        self._lane.put(SliceTask(self, self._setup, self.states[index]))


class SliceTask(Task):
    """The next slice of one chain. Its length is settled when it goes out."""

    def __init__(self, stage: ChainStage, setup: Setup, state: ChainState) -> None:
        self.setup = setup
        self._stage, self._state = stage, state

    def order(self, worker: Worker) -> Order:
        """Return the call that advances the chain."""
        budget = self._stage.take_slice(self._state.index)
        arguments = self.setup.problem, team_of(self.setup, worker), self._state, budget
        return Order(advance_chain, arguments, budget.seconds or 0.0)

    def on_result(self, result: tuple[ChainState, list[Sample]], worker: Worker) -> None:
        """Hand the chain back to its stage."""
        self._stage.hand_back(*result, worker.node)

    def on_failure(self, error: Exception) -> None:
        """End the chain."""
        self._stage.fail(self._state.index, error)

    def on_repeat(self) -> None:
        """Let the chain wait again."""
        self._stage.repeat(self._state.index)

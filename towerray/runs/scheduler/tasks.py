"""The one queue of tasks, with the one rule for deadlines and repeats.

A task that is not answered in time costs its worker its place, and goes back into the queue. So
does a task whose worker dies. The wait doubles with each miss, so even the longest task gets
through; but a task that has killed `MOST_DEATHS` workers has failed, as has one that raises.

A new kind of task is a subclass of `Task`, and a function for the worker to run.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import defaultdict, deque
from collections.abc import Callable, Iterator
from enum import Enum, auto
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

from towerray.errors import RunError, TowerrayError
from towerray.runs.workers.chain_worker import Setup
from towerray.runs.workers.crew import Crew, Worker
from towerray.runs.workers.handles import WorkerLost, WorkerSilent
from towerray.runs.workers.pool import Pool

LATE_SECONDS = 10.0  # beyond its plan, after which a task is given up
LATE_FACTOR = 4  # or so many times the most by which one of its kind has outlasted its plan
MOST_DEATHS = 5
LOADING_SECONDS, COMPILING_SECONDS = 120, 1200  # for a worker to get ready


class Place(Enum):
    """Which of a pool's workers take a task."""

    CHAIN_WORKER = auto()
    LOAD_CASE_ACTOR = auto()  # or this process, while the pool has none
    THIS_PROCESS = auto()


class Order(NamedTuple):
    """The call that a worker makes for a task. For an actor, the function must be importable."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]
    seconds: float = 0.0  # that it is planned to take


class Task(ABC):
    """A piece of a run that can be repeated without harm. Its methods run in the scheduler."""

    place = Place.CHAIN_WORKER
    setup: Setup  # what a chain worker needs for it
    misses = 0  # of its deadline
    deaths = 0  # of workers that held it

    @abstractmethod
    def order(self, worker: Worker) -> Order:
        """Return the call for `worker`. It is asked for anew each time that the task goes out."""

    @abstractmethod
    def on_result(self, result: Any, worker: Worker) -> None:
        """Take in what the call returned."""

    @abstractmethod
    def on_failure(self, error: Exception) -> None:
        """Take in what the call raised, or the last of too many deaths."""

    def on_repeat(self) -> None:  # noqa: B027
        """Hear that its worker is lost, before it goes back into the queue."""


class Lane:
    """One run's part of the queue."""

    def __init__(self, most_workers: int) -> None:
        self.most_workers = most_workers  # chain workers at once
        self.waiting: dict[Place, deque[Task]] = {place: deque() for place in Place}
        self.running: dict[Place, set[Task]] = {place: set() for place in Place}
        self.error: TowerrayError | None = None  # why the run cannot go on
        self.workers = 0  # the chain workers that could serve it at once
        self.peak_workers = 0  # that did
        self.lost_searches = 0  # tasks that chain workers took and never answered
        self.preparing = 0  # chain workers that get ready for it
        self.failed_preparations = 0  # in a row
        self.has_compiled = False  # whether a worker has had to compile kernels for it
        self.overruns: dict[type[Task], float] = defaultdict(float)  # the most, in seconds

    def put(self, task: Task) -> None:
        """Add a task at the end of the queue."""
        self.waiting[task.place].append(task)

    def clear(self) -> None:
        """Drop every task. The answers to those that are under way go unheard."""
        for place in Place:
            self.waiting[place].clear()
            self.running[place].clear()

    @property
    def searching(self) -> int:
        """The chain workers that hold a task of it."""
        return len(self.running[Place.CHAIN_WORKER])

    @property
    def demand(self) -> int:
        """The chain workers that it could use now."""
        return min(self.most_workers, len(self.waiting[Place.CHAIN_WORKER]) + self.searching)

    def searches(self) -> Iterator[Task]:
        """Return its tasks for chain workers, those that wait first."""
        return chain(self.waiting[Place.CHAIN_WORKER], self.running[Place.CHAIN_WORKER])

    def patience(self, task: Task, order: Order) -> float:
        """Return the seconds to wait for an answer to this order."""
        late = max(LATE_SECONDS, LATE_FACTOR * self.overruns[type(task)])
        return (order.seconds + late) * 2.0**task.misses


class Scheduler:
    """Hands the tasks of any number of lanes to the workers of a pool."""

    def __init__(self, pool: Pool) -> None:
        self._pool = pool

    def hand_out_searches(self, lane: Lane) -> None:
        """Give a lane's tasks to the idle chain workers that are ready, and prepare the others."""
        crew, waiting = self._pool.chains, lane.waiting[Place.CHAIN_WORKER]
        lane.workers = min(lane.most_workers, crew.size)
        while waiting and lane.searching < lane.most_workers:
            worker = self._idle_worker(waiting[0].setup, is_prepared=True)
            if worker is None:
                break
            self._send(lane, waiting.popleft(), crew, worker)
            lane.peak_workers = max(lane.peak_workers, min(lane.searching, lane.workers))
        wanted = lane.demand
        if wanted and crew.has_caller:  # an actor gets ready to relieve it while it still works
            wanted += 1
        while lane.preparing + lane.searching < wanted:
            setup = next(lane.searches()).setup
            worker = self._idle_worker(setup, is_prepared=False)
            if worker is None:
                break
            self._prepare(lane, setup, worker, may_compile=False)

    def hand_out_the_rest(self, lane: Lane) -> None:
        """Give a lane's other tasks to the idle load-case actors, and to this process."""
        local = self._pool.local
        analysts = self._pool.load_cases if self._pool.load_cases.workers else local
        for place, crew in ((Place.THIS_PROCESS, local), (Place.LOAD_CASE_ACTOR, analysts)):
            while lane.waiting[place] and crew.idle:
                self._send(lane, lane.waiting[place].popleft(), crew, crew.idle[-1])

    def _idle_worker(self, setup: Setup, is_prepared: bool) -> Worker | None:
        for worker in reversed(self._pool.chains.idle):
            if (setup.key in worker.prepared) == is_prepared:
                return worker
        return None

    def _send(self, lane: Lane, task: Task, crew: Crew, worker: Worker) -> None:
        lane.running[task.place].add(task)
        order = task.order(worker)
        reply = partial(self._on_answer, lane, task, worker, self._pool.clock + order.seconds)
        patience = lane.patience(task, order)
        crew.call(worker, "run", order.function, *order.arguments, reply=reply, patience=patience)

    def _on_answer(
        self, lane: Lane, task: Task, worker: Worker, due_at: float, answer: Any
    ) -> None:
        if task not in lane.running[task.place]:  # the run has gone on without it
            return
        lane.running[task.place].remove(task)
        try:
            if isinstance(answer, WorkerLost):
                _repeat(lane, task, answer)
            elif isinstance(answer, Exception):
                task.on_failure(answer)
            else:
                kind = type(task)
                lane.overruns[kind] = max(lane.overruns[kind], self._pool.clock - due_at)
                task.on_result(answer, worker)
        except TowerrayError as error:  # it must not end the other runs of a study
            lane.error = error

    def _prepare(self, lane: Lane, setup: Setup, worker: Worker, may_compile: bool) -> None:
        lane.preparing += 1
        self._pool.chains.call(
            worker,
            "prepare",
            setup.problem,
            setup.method,
            team_of(setup, worker),
            may_compile,
            reply=partial(self._on_prepared, lane, setup, worker),
            patience=COMPILING_SECONDS if may_compile else LOADING_SECONDS,
        )

    def _on_prepared(self, lane: Lane, setup: Setup, worker: Worker, answer: Any) -> None:
        lane.preparing -= 1
        if answer is True:
            worker.prepared.add(setup.key)
            lane.failed_preparations = 0
        elif not lane.demand:
            return
        elif answer is False:
            if worker in self._pool.chains.idle:
                lane.has_compiled = True
                self._prepare(lane, setup, worker, may_compile=True)
        else:
            lane.failed_preparations += 1
            # Losing a large node loses many at once, which says nothing about the problem.
            is_hopeless = lane.failed_preparations >= MOST_DEATHS * lane.most_workers
            if is_hopeless or not isinstance(answer, WorkerLost):
                lane.error = RunError(f"a worker could not load the problem: {described(answer)}")


def team_of(setup: Setup, worker: Worker) -> int:
    """Return the size of a worker's team. The caller has none, and gets the same result alone."""
    return 0 if worker.is_local else setup.team


def described(error: Exception) -> str:
    """Return why a task failed, on one line."""
    if isinstance(error, WorkerLost):
        return f"its worker died again and again ({error})"
    return f"{type(error).__name__}: {' '.join(str(error).split())}"


def _repeat(lane: Lane, task: Task, loss: WorkerLost) -> None:
    if task.place is Place.CHAIN_WORKER:
        lane.lost_searches += 1
    if isinstance(loss, WorkerSilent):
        task.misses += 1
    else:
        task.deaths += 1
    if task.deaths >= MOST_DEATHS:
        task.on_failure(loss)
    else:
        task.on_repeat()
        lane.put(task)

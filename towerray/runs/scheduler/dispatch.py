"""The loop that passes one run, or many at once, through a pool."""

import math
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from threading import Event

from towerray.errors import ClusterLost, Interrupted, RunError, TowerrayError
from towerray.runs.plan import Plan
from towerray.runs.run import Progress, Run
from towerray.runs.scheduler.chains import slice_seconds
from towerray.runs.scheduler.coordinator import Coordinator
from towerray.runs.scheduler.tasks import Scheduler
from towerray.runs.workers.opening import pool_for_runs
from towerray.runs.workers.pool import Pool
from towerray.runs.workers.process import stop_on_signals

POLL_SECONDS = 0.1
GRACE_SECONDS = 1.5  # after a stop, for the slices under way, beyond their planned length


def carry_out(
    plan: Plan, listener: Callable[[Progress], None] | None, pool: Pool | None, address: str | None
) -> Run:
    """Take one run to its end on `pool`, or else on a pool opened for it alone."""
    coordinator = Coordinator(plan, listener)
    settings = plan.settings
    with stop_on_signals() as stop:
        try:
            coordinator.open()
            coordinator.pass_on_warnings()
            head_start = settings.analysis != "actors"
            with pool_for_runs(
                pool, settings.workers, address, coordinator.lane.most_workers, head_start
            ) as opened:
                list(dispatch(opened, [coordinator], stop))
        except BaseException as error:
            coordinator.abandon(error)
            raise
    if coordinator.error:
        raise coordinator.error
    assert coordinator.run
    if stop.is_set():
        raise Interrupted(coordinator.run)
    if opened.lost and coordinator.run.status != "finished":
        raise ClusterLost(coordinator.run, opened.lost)
    return coordinator.run


def dispatch(pool: Pool, runs: Sequence[Coordinator], stop: Event) -> Iterator[Coordinator]:
    """Yield each run as it ends, with its `run` or its `error` set. One failure spares the rest.

    Runs begin in order, as many at once as keep the pool busy. Once `stop` is set or the
    pool is `lost`, those under way are confirmed and saved as they stand, and the others are left
    untouched. Threads that share a pool take turns.
    """
    if pool.closed:
        raise RunError("the pool is closed; use it inside its `with` block")
    loop = _Loop(pool, runs, stop)
    del runs  # so that a long study does not hold the history of every run that has ended
    try:
        with pool.engaged():
            if loop.upcoming:
                loop.admit()
            while loop.active or (loop.upcoming and not loop.is_stopping):
                yield from loop.turn()
    except BaseException as error:
        for run in loop.active:
            run.abandon(error)
        if pool.actors and isinstance(error, pool.actors.errors):
            raise RunError(f"Ray failed: {error}; the checkpoints are kept, to resume") from error
        raise


class _Loop:
    """Admits runs while the pool has room, and serves their lanes in the order of admission."""

    def __init__(self, pool: Pool, runs: Sequence[Coordinator], stop: Event) -> None:
        self.upcoming = deque(runs)
        self.active: list[Coordinator] = []
        self._pool, self._stop, self._scheduler = pool, stop, Scheduler(pool)
        self._upcoming_demand = sum(run.lane.most_workers for run in runs)
        # Load-case actors reserve nothing, so on a shared cluster no CPU is known to be spare.
        self._cpus_each = 1
        if not pool.chains.is_shared:
            self._cpus_each = pool.cpus // max(1, self._upcoming_demand)
        self._give_up_at = math.inf

    @property
    def is_stopping(self) -> bool:
        return self._stop.is_set() or self._pool.lost is not None

    def admit(self) -> None:
        run = self.upcoming.popleft()
        self._upcoming_demand -= run.lane.most_workers
        self.active.append(run)
        try:
            run.begin(self._pool, self._cpus_each)
        except TowerrayError as error:
            run.abandon(error)

    def turn(self) -> Iterator[Coordinator]:
        """Yield the runs that have ended, hand out tasks, and wait a moment for answers."""
        if self.is_stopping:
            grace = slice_seconds(self._pool.chains.size) + GRACE_SECONDS
            self._give_up_at = min(self._give_up_at, time.monotonic() + grace)
        for run in list(self.active):
            if self._has_ended(run):
                self.active.remove(run)
                yield run
        if not self.is_stopping:
            self._hand_out_searches()
        for run in self.active:
            self._scheduler.hand_out_the_rest(run.lane)
        if self.active:
            self._pool.poll(POLL_SECONDS)

    def _hand_out_searches(self) -> None:
        self._pool.resize(sum(run.lane.demand for run in self.active) + self._upcoming_demand)
        if self.upcoming and self._has_room_for(self.upcoming[0]):
            self.admit()
        for run in self.active:
            self._scheduler.hand_out_searches(run.lane)

    def _has_room_for(self, run: Coordinator) -> bool:
        if not self.active:
            return True
        size = self._pool.chains.size
        confirming = [other for other in self.active if other.is_confirming]
        spare = size - sum(other.lane.demand for other in self.active)
        if run.plan.settings.time_limit:
            # A time limit is an equal budget only if each run has all its workers throughout.
            spare -= sum(other.lane.most_workers for other in confirming)
            return spare >= run.lane.most_workers
        # Runs that wait for their confirmation hold memory and a lock, so they must not pile up.
        return spare >= 1 and len(confirming) <= size

    def _has_ended(self, run: Coordinator) -> bool:
        try:
            if run.error:
                raise run.error
            if not run.is_confirming:
                run.tend(self._pool)
                is_halted = self.is_stopping and not run.lane.searching
                if not run.lane.demand or is_halted or time.monotonic() >= self._give_up_at:
                    run.confirm(self._pool)
            return run.finish()
        except TowerrayError as error:
            run.abandon(error)
            return True

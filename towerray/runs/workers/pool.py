"""A pool of workers that follows the demand, replaces its dead, and serves any number of runs."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from towerray.errors import RunError
from towerray.runs.run import CALLER
from towerray.runs.workers.caller import CallerHandle
from towerray.runs.workers.calls import Calls
from towerray.runs.workers.code import code_hash
from towerray.runs.workers.confirmers import MOST_CONFIRMERS, SHARED_CONFIRMERS, Confirmers
from towerray.runs.workers.handles import Actors, Handle, WorkerLost
from towerray.runs.workers.share import Share

MOST_REQUESTS = 1_000  # actors that wait for a CPU, which is what makes an autoscaler add nodes
IDLE_SECONDS = 10.0  # after which CPUs that no run needs go back to the cluster
RETRY_SECONDS = 2.0  # after an actor failed to start
FAILING_SECONDS = 10.0  # of nothing but such failures, after which the pool gives up
PRIVATE_START_SECONDS = 90


@dataclass(eq=False)
class Worker:
    handle: Handle
    reserves_cpu: bool
    node: str = ""
    prepared: set[object] = field(default_factory=set)
    call: Future[Any] | None = None  # its latest


Reply = Callable[[Worker, Any], None]  # gets the result, or the exception in its place


def without_ray(reason: str) -> str:
    return f"Ray failed ({reason}); the search carries on in this process"


class Pool:
    """Chain actors hold a CPU each. Those that find none wait in Ray's queue, not in ours."""

    def __init__(
        self,
        limit: int | None,
        actors: Actors | None,
        share: Share | None = None,
        caller_helps: bool = False,
    ) -> None:
        """A pool without a `share` has its Ray to itself, and one without `actors` has no Ray.

        With `caller_helps`, this process is a worker too whenever too few actors are ready.
        """
        self.limit = limit or math.inf
        self.actors = actors
        self.share = share
        self.workers: set[Worker] = set()  # those that have started
        self.idle: list[Worker] = []
        self.notices: list[str] = []  # for the user, until a run has passed them on
        self.closed = False
        self.lost: str | None = None  # why its cluster has gone
        self.confirmers = Confirmers()
        self._caller = Worker(CallerHandle(), False, CALLER) if caller_helps else None
        self._starting: list[Worker] = []
        self._stand_in: Worker | None = None
        self._calls: Calls[tuple[Worker, Reply]] = Calls()
        self.wake = self._calls.wake
        self._engagement = threading.RLock()
        self._rest: threading.Timer | None = None
        self._asked_at = self._all_needed_at = self._staffed_at = 0.0  # on the clock of the calls
        self._failing_since = self._failed_at = -math.inf
        self._complaints: set[str] = set()

    @property
    def cpus(self) -> int:
        return int(min(self.limit, self.share.terms.cpus if self.share else math.inf))

    @property
    def has_caller(self) -> bool:
        """Whether this process is one of the `workers` now."""
        return self._caller in self.workers

    @property
    def size(self) -> int:
        """How many workers search at once. The caller stands in for an actor that is not ready."""
        if self.has_caller:
            return int(min(self.limit, self._ready_actors + 1))
        return len(self.workers)

    def call(
        self, worker: Worker, method: str, reply: Reply, *arguments: Any, patience: float = math.inf
    ) -> None:
        """The worker, taken from `idle`, returns there before `reply` is called.

        An actor that has not answered in `patience` seconds is given up, as if it had died.
        """
        worker.call = worker.handle.call(method, *arguments)
        patience = math.inf if worker is self._caller else patience
        self._calls.add(worker.call, (worker, reply), patience)

    def poll(self, seconds: float) -> None:
        """Wait so long for an answer, then deliver all that have come."""
        calls = self._calls.wait(seconds)
        if self.actors and (reason := self.actors.failure):
            if self.actors.retry():
                self._dismiss_actors()
            else:
                self._do_without_ray(reason)
        for (worker, reply), result in self._calls.outcomes(calls):
            if isinstance(result, WorkerLost):
                self._discard(worker)
            elif worker in self.workers:
                self.idle.append(worker)
            reply(worker, result)

    def resize(self, wanted: int) -> None:
        wanted = int(min(wanted, self.limit))
        if self._caller and wanted:
            self._place_caller(self._caller, wanted)
        if self.actors and (wanted or self.share):
            self._resize_actors(wanted)

    @contextmanager
    def engaged(self) -> Iterator[None]:
        """Around its use by runs. Afterwards it asks for no more, and soon gives its CPUs back."""
        with self._engagement:
            self._rest = None
            try:
                yield
            finally:
                if self.share and self.actors:
                    while self._starting:
                        self._discard(self._starting[-1])
                    self.share.withdraw()
                    self._rest = threading.Timer(IDLE_SECONDS, self._give_back)
                    self._rest.daemon = True
                    self._rest.start()

    def close(self) -> None:
        with self._engagement:
            self.closed, self._rest = True, None
            if self._caller:
                self._caller.handle.kill()
            if self.share:  # a private Ray ends with its pool, and may be dead already
                self._dismiss_actors()
                self.share.close()

    def _give_back(self) -> None:
        with self._engagement:
            if self._rest is threading.current_thread():  # no run has come since
                self._dismiss_actors()

    def _dismiss_actors(self) -> None:
        for worker in (*self._starting, *(self.workers - {self._caller})):
            self._discard(worker)
        self.confirmers.dismiss()

    @property
    def _ready_actors(self) -> int:
        return sum(bool(worker.prepared) for worker in self.workers - {self._caller})

    def _place_caller(self, caller: Worker, wanted: int) -> None:
        if self._ready_actors < wanted and not self.has_caller:
            self.workers.add(caller)
            self.idle.append(caller)
        elif self._ready_actors >= wanted and caller in self.idle:
            self.workers.remove(caller)
            self.idle.remove(caller)

    def _do_without_ray(self, reason: str) -> None:
        """The caller repeats the slices that are lost; but it never stands in for a cluster."""
        self._dismiss_actors()
        self.actors = None
        if self.share:
            self.lost = reason
        else:
            self.notices.append(without_ray(reason))
            self._caller = self._caller or Worker(CallerHandle(), False, CALLER)

    def _resize_actors(self, wanted: int) -> None:
        assert self.actors
        if self.share:
            wanted = self._give_way(self.share, wanted)
        if time.monotonic() >= self._failed_at + RETRY_SECONDS * (5 if self.workers else 1):
            unreserved = bool(self._stand_in) + self.has_caller
            for _ in range(wanted - (len(self.workers) + len(self._starting) - unreserved)):
                self._start(reserves_cpu=True)
        now = self._calls.clock
        # Not before the chain actors, which they would slow down.
        is_due = not self.confirmers or now > self._staffed_at + RETRY_SECONDS
        if is_due and self.workers and not self.has_caller:
            self._staffed_at = now
            most = SHARED_CONFIRMERS if self.share else MOST_CONFIRMERS
            nodes = [worker.node for worker in self.workers] if self.share else []
            beside = max(1, min(wanted, self.cpus, most))
            self.confirmers.staff(self.actors, beside, nodes, awaited=not self._caller)
        overdue = self._starting and now > self._asked_at + PRIVATE_START_SECONDS
        if overdue and not self.share and not self.workers:
            self._do_without_ray(f"it started no worker in {PRIVATE_START_SECONDS} s")
        elif self.share and self.share.is_silent:
            self._do_without_ray("its head does not answer")

    def _give_way(self, share: Share, wanted: int) -> int:
        """Drop the actors that are not needed or not ours by right; return how many to aim for."""
        held = len(self.workers) - (self._stand_in in self.workers)
        share.update(wanted, held)
        cpus, allowed, shut_out = share.terms
        if shut_out and wanted and not self._stand_in:
            self._stand_in = self._start(reserves_cpu=False)
        elif held and self._stand_in and self._stand_in in self.idle + self._starting:
            self._discard(self._stand_in)
        if held <= wanted:
            self._all_needed_at = self._calls.clock
        elif self._calls.clock > self._all_needed_at + IDLE_SECONDS:
            allowed = min(allowed, wanted)
        for worker in self.idle[: int(max(0, held - allowed))]:
            self._discard(worker)
        aim = int(min(wanted, allowed, cpus + MOST_REQUESTS))
        queued = [worker for worker in self._starting if worker.reserves_cpu]
        for worker in queued[max(0, aim - held) :]:
            self._discard(worker)
        return aim

    def _start(self, reserves_cpu: bool) -> Worker:
        assert self.actors
        worker = Worker(self.actors.chain_actor(int(reserves_cpu)), reserves_cpu)
        self._starting.append(worker)
        self._asked_at = self._calls.clock
        self.call(worker, "introduce", self._welcome)
        return worker

    def _welcome(self, worker: Worker, answer: Any) -> None:
        ours = code_hash()
        if isinstance(answer, Exception):
            reason = str(answer).strip().splitlines()[-1]
            self._turn_away(worker, f"a worker did not start ({reason})")
        elif answer[1] != ours:
            self._turn_away(worker, f"node {answer[0][:8]} has towerray {answer[1]}, not {ours}")
        else:
            worker.node = answer[0]
            self._starting.remove(worker)
            self.workers.add(worker)
            self.idle.append(worker)
            self._failing_since = -math.inf

    def _turn_away(self, worker: Worker, complaint: str) -> None:
        """One bad node must not end a run that has good ones."""
        self._discard(worker)
        now = time.monotonic()
        if self._failing_since == -math.inf or now > self._failed_at + 3 * FAILING_SECONDS:
            self._failing_since = now
        self._failed_at = now
        if not self.workers and now > self._failing_since + FAILING_SECONDS:
            if self.share:
                raise RunError(f"{complaint}; every node needs the same towerray, and free memory")
            self._do_without_ray(complaint)
        elif complaint not in self._complaints:
            self._complaints.add(complaint)
            self.notices.append(complaint)

    def _discard(self, worker: Worker) -> None:
        worker.handle.kill()
        self.workers.discard(worker)
        if worker in self.idle:
            self.idle.remove(worker)
        if worker in self._starting:
            self._starting.remove(worker)
            self._calls.forget(worker.call)
        if worker is self._stand_in:
            self._stand_in = None

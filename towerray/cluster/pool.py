"""A pool of workers that follows the demand, replaces its dead, and serves any number of runs."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from towerray.cluster.caller import CallerHandle
from towerray.cluster.code import code_hash
from towerray.cluster.handles import Actors, Handle, WorkerLost
from towerray.errors import RunError
from towerray.runs.run import CALLER

if TYPE_CHECKING:
    from towerray.cluster.sharing import Sharing

MOST_CONFIRMERS = 4
SHARED_CONFIRMERS = 2  # on a cluster, where many runs keep theirs on the head
SPARE_REQUESTS = 16  # actors that wait for a CPU are what makes an autoscaler add nodes
RETRY_SECONDS = 2.0  # after an actor failed to start
FAILING_SECONDS = 10.0  # of nothing but such failures, after which the pool gives up
PRIVATE_START_SECONDS = 180


@dataclass(eq=False)
class Worker:
    handle: Handle
    reserves_cpu: bool
    node: str = ""
    prepared: set[object] = field(default_factory=set)


Reply = Callable[[Worker, Any], None]  # gets the result, or the exception in its place


class Pool:
    """Chain actors hold a CPU each. Those that find none wait in Ray's queue, not in ours."""

    def __init__(
        self,
        limit: int | None,
        actors: Actors | None,
        sharing: Sharing | None = None,
        caller_helps: bool = False,
    ) -> None:
        """A pool without `sharing` has its Ray to itself, and one without `actors` has no Ray.

        With `caller_helps`, this process is a worker too whenever too few actors are ready.
        """
        self.limit = limit or math.inf
        self.actors = actors
        self.sharing = sharing
        self.workers: set[Worker] = set()  # those that have started
        self.idle: list[Worker] = []
        self.notices: list[str] = []  # for the user, until a run has passed them on
        self.closed = False
        self._caller = Worker(CallerHandle(), False, CALLER) if caller_helps else None
        self._confirmers: dict[Handle, Future[Any]] = {}  # with the sign that each has started
        self._starting: list[Worker] = []
        self._stand_in: Worker | None = None
        self._calls: dict[Future[Any], tuple[Worker, Reply]] = {}
        self._answered: SimpleQueue[Future[Any]] = SimpleQueue()
        self._asked_at = 0.0
        self._failing_since = self._failed_at = -math.inf
        self._complaints: set[str] = set()

    @property
    def cpus(self) -> int:
        return int(min(self.limit, self.sharing.cpus if self.sharing else math.inf))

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

    @property
    def confirmers(self) -> list[Handle]:
        """Hypothesis actors. A caller that helps does not wait for any to start."""
        return [each for each, up in self._confirmers.items() if up.done() or not self._caller]

    def call(self, worker: Worker, method: str, reply: Reply, *arguments: Any) -> None:
        """The worker, taken from `idle`, returns there before `reply` is called."""
        answer = worker.handle.call(method, *arguments)
        self._calls[answer] = worker, reply
        answer.add_done_callback(self._answered.put)

    def poll(self, seconds: float) -> None:
        """Wait so long for an answer, then deliver all that have come."""
        answers = []
        with suppress(Empty):
            answers.append(self._answered.get(timeout=seconds))
            while True:
                answers.append(self._answered.get_nowait())
        if self.actors and self.actors.failure:
            self._do_without_ray(self.actors.failure)
        for answer in answers:
            if answer in self._calls:
                self._deliver(answer)

    def resize(self, wanted: int) -> None:
        wanted = int(min(wanted, self.limit))
        if self._caller and wanted:
            self._place_caller(self._caller, wanted)
        if (self.actors and wanted) or self.sharing:
            self._resize_actors(wanted)

    def rest(self) -> None:
        """No run needs the pool for now, so it asks for nothing more."""
        if self.sharing:
            while self._starting:
                self._discard(self._starting[-1])
            self.sharing.withdraw()

    def close(self) -> None:
        self.closed = True
        if self._caller:
            self._caller.handle.kill()
        if self.sharing:  # a private Ray ends with its pool, and may be dead already
            for handle in (*(worker.handle for worker in self.workers), *self._confirmers):
                handle.kill()
            self.rest()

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
        """The slices that were with its actors come back as lost, and the caller repeats them."""
        self.notices.append(f"Ray failed ({reason}); the search carries on in this process")
        for worker in (*self._starting, *(self.workers - {self._caller})):
            self._discard(worker)
        self.actors, self._confirmers = None, {}
        self._caller = self._caller or Worker(CallerHandle(), False, CALLER)

    def _resize_actors(self, wanted: int) -> None:
        assert self.actors
        if self.sharing:
            wanted = self._give_way(self.sharing, wanted)
        now = time.monotonic()
        if now >= self._failed_at + RETRY_SECONDS * (5 if self.workers else 1):
            unreserved = bool(self._stand_in) + self.has_caller
            for _ in range(wanted - (len(self.workers) + len(self._starting) - unreserved)):
                self._start(reserves_cpu=True)
        # Not before the chain actors, which they would slow down.
        if not self._confirmers and self.workers and not self.has_caller:
            most = SHARED_CONFIRMERS if self.sharing else MOST_CONFIRMERS
            for _ in range(max(1, min(wanted, self.cpus, most))):
                confirmer = self.actors.hypothesis_actor()
                self._confirmers[confirmer] = confirmer.call("introduce")
        overdue = self._starting and now > self._asked_at + PRIVATE_START_SECONDS
        if overdue and not self.sharing and not self.workers:
            raise RunError(f"Ray started no worker in {PRIVATE_START_SECONDS} s; free some memory")

    def _give_way(self, sharing: Sharing, wanted: int) -> int:
        """Drop the actors that other runs have a right to; return how many to aim for."""
        held = len(self.workers) - (self._stand_in in self.workers)
        sharing.update(wanted, held)
        if sharing.shut_out and wanted and not self._stand_in:
            self._stand_in = self._start(reserves_cpu=False)
        elif held and self._stand_in and self._stand_in in self.idle + self._starting:
            self._discard(self._stand_in)
        for worker in self.idle[: int(max(0, held - sharing.allowed))]:
            self._discard(worker)
        aim = int(min(wanted, sharing.allowed, 2 * sharing.cpus + SPARE_REQUESTS))
        queued = [worker for worker in self._starting if worker.reserves_cpu]
        for worker in queued[max(0, aim - held) :]:
            self._discard(worker)
        return aim

    def _start(self, reserves_cpu: bool) -> Worker:
        assert self.actors
        worker = Worker(self.actors.chain_actor(int(reserves_cpu)), reserves_cpu)
        self._starting.append(worker)
        self._asked_at = time.monotonic()
        self.call(worker, "introduce", self._welcome)
        return worker

    def _deliver(self, answer: Future[Any]) -> None:
        worker, reply = self._calls.pop(answer)
        result = answer.exception() or answer.result()
        if isinstance(result, WorkerLost):
            self._discard(worker)
        elif worker in self.workers:
            self.idle.append(worker)
        reply(worker, result)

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
            raise RunError(f"{complaint}; every node needs the same towerray, and free memory")
        if complaint not in self._complaints:
            self._complaints.add(complaint)
            self.notices.append(complaint)

    def _discard(self, worker: Worker) -> None:
        worker.handle.kill()
        self.workers.discard(worker)
        if worker in self.idle:
            self.idle.remove(worker)
        if worker in self._starting:
            self._starting.remove(worker)
            self._calls = {c: pair for c, pair in self._calls.items() if pair[0] is not worker}
        if worker is self._stand_in:
            self._stand_in = None

"""The workers that search: what all such crews do, and the crew of one machine."""

import math
import time
from abc import ABC, abstractmethod
from contextlib import ExitStack
from typing import Any

from threadpoolctl import threadpool_limits

from towerray.files.locks import SharedContext
from towerray.runs.run import CALLER
from towerray.runs.workers.chain_worker import ChainWorker
from towerray.runs.workers.code import code_hash
from towerray.runs.workers.crew import Calls, Crew, Worker
from towerray.runs.workers.handles import Actors, ThreadHandle

RETRY_SECONDS = 2.0  # after an actor failed to start
RETRY_SECONDS_WITH_WORKERS = 10.0  # the same, while other workers carry on
FAILING_SECONDS = 10.0  # of nothing but such failures, after which a crew gives up
PRIVATE_START_SECONDS = 90

_one_thread = SharedContext()


class ChainCrew(Crew, ABC):
    """Chain actors hold a CPU each. Those that find none wait in Ray's queue, not in ours."""

    is_shared = False  # whether others may use its Ray too
    has_caller = False  # whether this process is one of its `workers`

    def __init__(self, calls: Calls, limit: int | None) -> None:
        super().__init__(calls)
        self.limit = limit or math.inf
        self.notices: list[str] = []  # for the user, until a run has passed them on
        self.failure: str | None = None  # why its Ray is of no more use
        self._complaints: set[str] = set()
        self._failing_since = self._failed_at = -math.inf

    @property
    @abstractmethod
    def cpus(self) -> int:
        """The CPUs that it may use."""

    @property
    def size(self) -> int:
        """How many workers search at once."""
        return len(self.workers)

    @abstractmethod
    def resize(self, wanted: int, actors: Actors | None) -> None:
        """Start or end workers, so as to have `wanted` of them."""

    @abstractmethod
    def close(self) -> None:
        """Give back all that it holds."""

    @abstractmethod
    def _give_up(self, complaint: str) -> None:
        """React to a Ray on which no actor starts."""

    def _start_actors(self, actors: Actors, count: int) -> None:
        pause = RETRY_SECONDS_WITH_WORKERS if self.workers else RETRY_SECONDS
        if time.monotonic() >= self._failed_at + pause:
            for _ in range(count):
                self._await_start(Worker(actors.chain_actor(cpus=1)))

    def _welcome(self, worker: Worker, answer: Any) -> None:
        if isinstance(answer, Exception):
            reason = str(answer).strip().splitlines()[-1]
            self._turn_away(worker, f"a worker did not start ({reason})")
            return
        node, its_code = answer
        if its_code != code_hash():
            self._turn_away(worker, f"node {node[:8]} has towerray {its_code}, not {code_hash()}")
            return
        worker.node = node
        self.add(worker)
        self._failing_since = -math.inf

    def _turn_away(self, worker: Worker, complaint: str) -> None:
        """One bad node must not end a run that has good ones."""
        self.discard(worker)
        now = time.monotonic()
        if self._failing_since == -math.inf or now > self._failed_at + 3 * FAILING_SECONDS:
            self._failing_since = now
        self._failed_at = now
        if not self.workers and now > self._failing_since + FAILING_SECONDS:
            self._give_up(complaint)
        elif complaint not in self._complaints:
            self._complaints.add(complaint)
            self.notices.append(complaint)


class PrivateCrew(ChainCrew):
    """The actors of a private Ray, if there is one, and the caller in place of any not ready."""

    def __init__(self, calls: Calls, cpus: int, caller_helps: bool) -> None:
        """Without `caller_helps`, this process searches only once it has no Ray."""
        super().__init__(calls, cpus)
        self._caller_helps = caller_helps
        self._caller: Worker | None = None
        self._unstaffed_since: float | None = None  # on the clock of the calls

    @property
    def cpus(self) -> int:
        """The CPUs that it may use."""
        return int(self.limit)

    @property
    def size(self) -> int:
        """How many workers search at once. The caller stands in for an actor that is not ready."""
        if self.has_caller:
            return min(self.cpus, self._ready_actors + 1)
        return len(self.workers)

    def resize(self, wanted: int, actors: Actors | None) -> None:
        """Start actors up to `wanted`. None is ended, as nobody else could use its CPU."""
        if not wanted:
            return
        if self._caller_helps or not actors:
            self._place_caller(wanted)
        if actors:
            started = sum(not worker.is_local for worker in self.workers)
            self._start_actors(actors, wanted - started - len(self.starting))
            self._watch_start()

    def close(self) -> None:
        """End the caller's thread. A private Ray ends with its pool, and may be dead already."""
        if self._caller:
            self._caller.handle.kill()

    @property
    def _ready_actors(self) -> int:
        return sum(bool(worker.prepared) for worker in self.workers if not worker.is_local)

    def _place_caller(self, wanted: int) -> None:
        if self._caller is None:
            self._caller = Worker(_CallerHandle(), CALLER)
        if self._ready_actors < wanted and not self.has_caller:
            self.add(self._caller)
            self.has_caller = True
        elif self._ready_actors >= wanted and self._caller in self.idle:
            self.workers.remove(self._caller)
            self.idle.remove(self._caller)
            self.has_caller = False

    def _watch_start(self) -> None:
        if self.workers or not self.starting:
            self._unstaffed_since = None
        elif self._unstaffed_since is None:
            self._unstaffed_since = self._calls.clock
        elif self._calls.clock > self._unstaffed_since + PRIVATE_START_SECONDS:
            self._give_up(f"it started no worker in {PRIVATE_START_SECONDS} s")

    def dismiss_actors(self) -> None:
        """End the actors. A Ray that starts again gets its full time to do so."""
        super().dismiss_actors()
        self._unstaffed_since = None

    def _give_up(self, complaint: str) -> None:
        self.failure = complaint


class _CallerHandle(ThreadHandle):
    """A chain worker in this process. It has a thread, so that the scheduler stays responsive."""

    def __init__(self) -> None:
        self._worker = ChainWorker()
        # One thread as in the actors, since a sum that is split among threads rounds otherwise.
        self._limits = ExitStack()
        self._limits.enter_context(_one_thread.use(lambda: threadpool_limits(1)))
        super().__init__(self._worker)

    def kill(self) -> None:
        self._worker.cancelled.set()
        super().kill()
        self._limits.close()

"""A pool of workers that follows the demand, replaces its dead, and serves any number of runs."""

from __future__ import annotations

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

from towerray.runs.run import CALLER
from towerray.runs.workers import cluster_crew
from towerray.runs.workers.chain_crew import RETRY_SECONDS, ChainCrew, PrivateCrew
from towerray.runs.workers.cluster_crew import ClusterCrew, ClusterShare
from towerray.runs.workers.crew import Calls, Crew, Worker
from towerray.runs.workers.handles import Actors, Runner, ThreadHandle

MOST_BESIDE = 4  # load-case actors beside the scheduler
MOST_BESIDE_ON_A_CLUSTER = 2  # where many runs keep theirs on the head
WORKERS_TO_A_LOAD_CASE_ACTOR = 8  # on each node of a cluster, so that they grow with the search
START_SECONDS = 120  # for a load-case actor


class LoadCaseCrew(Crew):
    """The load-case actors that share the confirmations. They reserve no CPU."""

    def __init__(self, calls: Calls) -> None:
        super().__init__(calls)
        self._staffed_at = -RETRY_SECONDS  # on the clock of the calls

    def staff(self, actors: Actors, chains: ChainCrew, wanted: int) -> None:
        """Keep a few beside the scheduler, and on a cluster more on the nodes of the `chains`."""
        if self._calls.clock < self._staffed_at + RETRY_SECONDS:
            return
        self._staffed_at = self._calls.clock
        lacking = _load_case_places(chains, wanted)
        for worker in (*self.starting, *self.workers):
            if worker.node in lacking:
                lacking[worker.node] -= 1
            else:
                self.discard(worker)
        for node in lacking.elements():
            self._await_start(Worker(actors.load_case_actor(node), node), START_SECONDS)

    def dismiss_actors(self) -> None:
        """End them all. The next `staff` starts new ones at once."""
        super().dismiss_actors()
        self._staffed_at = -RETRY_SECONDS


def _load_case_places(chains: ChainCrew, wanted: int) -> Counter[str]:
    """Return how many load-case actors each node should have. "" is the scheduler's node."""
    places: Counter[str] = Counter()
    most = MOST_BESIDE
    if chains.is_shared:
        most = MOST_BESIDE_ON_A_CLUSTER
        for node, count in Counter(worker.node for worker in chains.workers).items():
            places[node] = count // WORKERS_TO_A_LOAD_CASE_ACTOR
    places[""] = max(1, min(wanted, chains.cpus, most))
    return places


class Pool:
    """The workers of any number of searches, as `open_pool` gives them. No attribute is public.

    It has three crews: the `chains` search, the `load_cases` analyse for confirmations, and the
    `local` thread does in this process what would hold up the scheduler.
    """

    def __init__(self, calls: Calls, chains: ChainCrew, actors: Actors | None) -> None:
        self.actors = actors  # None without Ray, or once that has failed
        self.chains = chains
        self.load_cases = LoadCaseCrew(calls)
        self.local = Crew(calls)
        self.local.add(Worker(ThreadHandle(Runner()), CALLER))
        self.closed = False
        self.lost: str | None = None  # why its cluster has gone
        self._calls = calls
        self._engagement = threading.RLock()
        self._rest: threading.Timer | None = None

    @classmethod
    def private(cls, cpus: int, actors: Actors | None, caller_helps: bool) -> Pool:
        """Return a pool on this machine. With `caller_helps` it searches while Ray starts."""
        calls = Calls()
        return cls(calls, PrivateCrew(calls, cpus, caller_helps), actors)

    @classmethod
    def on_cluster(cls, limit: int | None, actors: Actors, cpus: int) -> Pool:
        """Return a pool of at most `limit` workers on a shared Ray that has so many `cpus`."""
        calls = Calls()
        return cls(calls, ClusterCrew(calls, limit, ClusterShare(actors.sharing(), cpus)), actors)

    @property
    def cpus(self) -> int:
        """The CPUs that it may use."""
        return self.chains.cpus

    @property
    def clock(self) -> float:
        """The seconds that it has spent listening. Deadlines are on this clock."""
        return self._calls.clock

    def poll(self, seconds: float) -> None:
        """Wait so long for an answer, then deliver all that have come."""
        self._calls.wait(seconds)
        self._handle_failure()
        self._calls.deliver()

    def resize(self, wanted: int) -> None:
        """Aim for `wanted` chain workers, and for the load-case actors that go with them."""
        wanted = int(min(wanted, self.chains.limit))
        self.chains.resize(wanted, self.actors)
        # Not before the chain actors, which they would slow down.
        is_due = self.chains.workers and not self.chains.has_caller
        if self.actors and is_due and (wanted or self.chains.is_shared):
            self.load_cases.staff(self.actors, self.chains, wanted)

    @contextmanager
    def engaged(self) -> Iterator[None]:
        """Hold the pool for some runs. Afterwards it soon gives a cluster's CPUs back."""
        with self._engagement:
            self._rest = None
            try:
                yield
            finally:
                if self.actors and isinstance(self.chains, ClusterCrew):
                    self.chains.withdraw()
                    self._rest = threading.Timer(cluster_crew.IDLE_SECONDS, self._give_back)
                    self._rest.daemon = True
                    self._rest.start()

    def close(self) -> None:
        """End its threads, and its actors if their Ray lives on."""
        with self._engagement:
            self.closed, self._rest = True, None
            for worker in list(self.local.workers):
                self.local.discard(worker)
            self.load_cases.dismiss_actors()
            self.chains.close()

    def _handle_failure(self) -> None:
        """Start a failed Ray again, or do without it. The tasks that it held are lost."""
        if not self.actors:
            return
        reason = self.actors.failure or self.chains.failure
        if not reason:
            return
        starts_again = self.actors.failure and self.actors.retry()
        self._dismiss_actors()
        self.chains.failure = None
        if starts_again:
            return
        self.actors = None
        if self.chains.is_shared:
            self.lost = reason
        else:
            notice = f"Ray failed ({reason}); the search carries on in this process"
            self.chains.notices.append(notice)

    def _give_back(self) -> None:
        with self._engagement:
            if self._rest is threading.current_thread():  # no run has come since
                self._dismiss_actors()

    def _dismiss_actors(self) -> None:
        self.chains.dismiss_actors()
        self.load_cases.dismiss_actors()

"""The chain actors of a Ray that others use too. They keep to their share of its CPUs."""

import time
from concurrent.futures import Future, wait

from towerray.errors import RunError
from towerray.runs.workers.chain_crew import ChainCrew
from towerray.runs.workers.crew import Calls, Worker
from towerray.runs.workers.handles import Actors, Handle, Terms

MOST_REQUESTS = 1_000  # actors that wait for a CPU, which is what makes an autoscaler add nodes
IDLE_SECONDS = 10.0  # after which CPUs that no run needs go back to the cluster
BEAT_SECONDS = 1.0
SILENT_SECONDS = 60  # as long as Ray's nodes wait for their head
WITHDRAWAL_SECONDS = 1.0


class ClusterShare:
    """Keeps a pool's claim posted, by a `Sharing`. Asking never waits, as the head may be gone."""

    def __init__(self, sharing: Handle, cpus: int) -> None:
        self.terms = Terms(cpus, allowed=0, shut_out=False)  # as last heard
        self._sharing = sharing
        self._asked: Future[Terms] | None = None
        self._next_beat = 0.0
        self._silent_beats = 0

    @property
    def is_silent(self) -> bool:
        """Whether the head has not answered for too long."""
        return self._silent_beats * BEAT_SECONDS > SILENT_SECONDS

    def update(self, wanted: int, held: int) -> None:
        """Take in the last answer, and post the claim again if that is due."""
        if self._asked and self._asked.done():
            if not self._asked.exception():
                self.terms, self._silent_beats = self._asked.result(), 0
            self._asked = None
        now = time.monotonic()
        if now >= self._next_beat:
            self._next_beat = now + BEAT_SECONDS
            self._silent_beats += 1
            if self._asked is None:
                self._asked = self._sharing.call("update", wanted, held)

    def withdraw(self) -> None:
        """Take the claim back, so that other pools need not give way to it."""
        self._next_beat = 0.0
        wait([self._sharing.call("withdraw")], WITHDRAWAL_SECONDS)

    def close(self) -> None:
        """End the `Sharing`."""
        self._sharing.kill()


class ClusterCrew(ChainCrew):
    """Chain actors on a cluster. The caller never stands in for them."""

    is_shared = True

    def __init__(self, calls: Calls, limit: int | None, share: ClusterShare) -> None:
        super().__init__(calls, limit)
        self._share = share
        # An actor that reserves no CPU, while other work holds them all.
        self._stand_in: Worker | None = None
        self._all_needed_at = 0.0  # on the clock of the calls

    @property
    def cpus(self) -> int:
        """The CPUs that it may use."""
        return int(min(self.limit, self._share.terms.cpus))

    def resize(self, wanted: int, actors: Actors | None) -> None:
        """Ask for `wanted` actors, and end those that are not needed or not ours by right."""
        if not actors:
            return
        held = len(self.workers - {self._stand_in})
        self._share.update(wanted, held)
        self._place_stand_in(actors, wanted, held)
        allowed = self._allowance(wanted, held)
        for worker in self.idle[: int(max(0, held - allowed))]:
            self.discard(worker)
        aim = int(min(wanted, allowed, self._share.terms.cpus + MOST_REQUESTS))
        queued = [worker for worker in self.starting if worker is not self._stand_in]
        for worker in queued[max(0, aim - held) :]:
            self.discard(worker)
        reserving = {*self.workers, *self.starting} - {self._stand_in}
        self._start_actors(actors, aim - len(reserving))
        if self._share.is_silent:
            self.failure = "its head does not answer"

    def withdraw(self) -> None:
        """Ask the cluster for nothing more, and keep the actors that have started."""
        for worker in list(self.starting):
            self.discard(worker)
        self._share.withdraw()

    def discard(self, worker: Worker) -> None:
        """End a worker, whether it is starting, idle or busy."""
        super().discard(worker)
        if worker is self._stand_in:
            self._stand_in = None

    def close(self) -> None:
        """End the actors, since their Ray lives on."""
        self.dismiss_actors()
        self._share.close()

    def _place_stand_in(self, actors: Actors, wanted: int, held: int) -> None:
        if self._stand_in is None:
            if self._share.terms.shut_out and wanted:
                self._stand_in = Worker(actors.chain_actor(cpus=0))
                self._await_start(self._stand_in)
        elif held and (self._stand_in in self.idle or self._stand_in in self.starting):
            self.discard(self._stand_in)

    def _allowance(self, wanted: int, held: int) -> float:
        """The CPUs that it may hold: its share, but for long no more than it needs."""
        if held <= wanted:
            self._all_needed_at = self._calls.clock
        elif self._calls.clock > self._all_needed_at + IDLE_SECONDS:
            return min(self._share.terms.allowed, wanted)
        return self._share.terms.allowed

    def _give_up(self, complaint: str) -> None:
        raise RunError(f"{complaint}; every node needs the same towerray, and free memory")

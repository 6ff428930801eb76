"""A pool's share of a cluster, as last heard. Asking never waits, since the head may be gone."""

import time
from concurrent.futures import Future, wait
from typing import NamedTuple

from towerray.runs.workers.handles import Handle

BEAT_SECONDS = 1.0
SILENT_SECONDS = 60  # as long as Ray's nodes wait for their head
WITHDRAWAL_SECONDS = 1.0


class Terms(NamedTuple):
    cpus: int  # of the cluster
    allowed: float  # to this pool
    shut_out: bool  # by work that is not towerray's, which may never give way


class Share:
    """Keeps the pool's claim posted through a handle to a `Sharing`."""

    def __init__(self, sharing: Handle, cpus: int) -> None:
        self.terms = Terms(cpus, allowed=0, shut_out=False)
        self._sharing = sharing
        self._asked: Future[Terms] | None = None
        self._next_beat = 0.0
        self._silent_beats = 0

    @property
    def is_silent(self) -> bool:
        return self._silent_beats * BEAT_SECONDS > SILENT_SECONDS

    def update(self, wanted: int, held: int) -> None:
        if self._asked and self._asked.done():
            if not self._asked.exception():
                self.terms, self._silent_beats = self._asked.result(), 0
            self._asked = None
        if (now := time.monotonic()) >= self._next_beat:
            self._next_beat = now + BEAT_SECONDS
            self._silent_beats += 1
            self._asked = self._asked or self._sharing.call("update", wanted, held)

    def withdraw(self) -> None:
        self._next_beat = 0.0
        wait([self._sharing.call("withdraw")], WITHDRAWAL_SECONDS)

    def close(self) -> None:
        self._sharing.kill()

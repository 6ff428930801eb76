"""The hypothesis actors that confirm designs, for any number of threads at once."""

import math
import threading
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial
from typing import Any

from towerray.runs.workers.handles import Actors, Handle, WorkerLost

MOST_CONFIRMERS = 4  # beside the coordinator
SHARED_CONFIRMERS = 2  # on a cluster, where many runs keep theirs on the head
WORKERS_TO_A_CONFIRMER = 8  # on each node of a cluster, so that confirmation grows with the search
ANSWER_SECONDS = 4.0  # beyond twice the slowest answer so far
PATIENCES_TO_REPLACE = 15


@dataclass(eq=False)
class _Member:
    handle: Handle
    node: str | None
    call: Future[Any]  # its latest
    asked_at: float


class Confirmers:
    """Each has one call at a time, so one that is frozen holds up only that call, and not long."""

    def __init__(self) -> None:
        self._members: list[_Member] = []  # replaced and never changed, as other threads read it
        self._asking = threading.Lock()
        self._slowest = 0.0

    def __len__(self) -> int:
        return len(self._members)

    @property
    def patience(self) -> float:
        """The seconds after which an answer is no longer waited for."""
        return ANSWER_SECONDS + 2 * self._slowest

    def staff(self, actors: Actors, beside: int, nodes: Sequence[str], awaited: bool) -> None:
        """Keep so many `beside` the coordinator, and more on the `nodes` of a cluster's workers.

        Unless they are `awaited`, nobody waits for the new ones to start.
        """
        now = time.monotonic()
        lacking: Counter[str | None] = Counter({None: beside})
        lacking.update({n: count // WORKERS_TO_A_CONFIRMER for n, count in Counter(nodes).items()})
        kept = []
        for member in self._members:
            if member.call.done():
                is_gone = isinstance(member.call.exception(), WorkerLost)
            else:
                waited = now - member.asked_at
                is_gone = PATIENCES_TO_REPLACE * self.patience < waited < math.inf
            if is_gone or member.node not in lacking:
                member.handle.kill()
            else:
                kept.append(member)
                lacking[member.node] -= 1
        for node in lacking.elements():
            handle = actors.hypothesis_actor(node)
            asked_at = now if awaited else -math.inf
            kept.append(_Member(handle, node, handle.call("introduce"), asked_at))
        self._members = kept

    def ask(self, *arguments: Any) -> Future[Any] | None:
        """Have the first that is free `confirm`. None if there is none worth waiting for."""
        with self._asking:
            while True:
                members, now = self._members, time.monotonic()
                if free := next((member for member in members if member.call.done()), None):
                    free.asked_at, free.call = now, free.handle.call("confirm", *arguments)
                    free.call.add_done_callback(partial(self._note, now))
                    return free.call
                if all(now > member.asked_at + self.patience for member in members):
                    return None
                wait([member.call for member in members], 0.2, FIRST_COMPLETED)

    def dismiss(self) -> None:
        members, self._members = self._members, []
        for member in members:
            member.handle.kill()

    def _note(self, asked_at: float, _: Future[Any]) -> None:
        # One that was frozen for an hour must not make us wait two for the next.
        self._slowest = max(self._slowest, min(time.monotonic() - asked_at, self.patience))

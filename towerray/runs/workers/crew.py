"""Workers of one kind, and the calls to them that a pool waits for."""

from __future__ import annotations

import math
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from typing import Any

from towerray.runs.run import CALLER
from towerray.runs.workers.handles import Handle, WorkerLost, WorkerSilent

LONGEST_TICK = 1.0  # a longer gap means that this process was stopped, not that its workers were

Reply = Callable[[Any], None]  # gets the result of a call, or the exception in its place


class Calls:
    """The calls that are under way, each with its reply and its deadline."""

    def __init__(self) -> None:
        self.clock = 0.0  # seconds spent listening
        self._open: dict[Future[Any], tuple[Reply, float]] = {}
        self._answered: SimpleQueue[Future[Any]] = SimpleQueue()
        self._ended: deque[Future[Any]] = deque()
        self._ticked_at = time.monotonic()
        self._next_check = 0.0

    def add(self, call: Future[Any], reply: Reply, patience: float) -> None:
        """Watch a call. Without an answer in `patience` seconds, its reply gets WorkerSilent."""
        self._open[call] = reply, self.clock + patience
        call.add_done_callback(self._answered.put)

    def forget(self, call: Future[Any]) -> None:
        """Stop watching a call, so that its reply never comes."""
        self._open.pop(call, None)

    def wait(self, seconds: float) -> None:
        """Wait so long for an answer; then note the calls that are answered or overdue."""
        with suppress(Empty):
            self._ended.append(self._answered.get(timeout=seconds))
            while True:
                self._ended.append(self._answered.get_nowait())
        now = time.monotonic()
        self.clock += min(now - self._ticked_at, LONGEST_TICK)
        self._ticked_at = now
        if self.clock >= self._next_check:
            self._next_check = self.clock + LONGEST_TICK / 2
            self._ended.extend(call for call, (_, due) in self._open.items() if due < self.clock)

    def deliver(self) -> None:
        """Reply to the calls that have ended. If one raises, the rest wait for the next time."""
        while self._ended:
            call = self._ended.popleft()
            if call not in self._open:
                continue
            reply, _ = self._open.pop(call)
            if not call.done():
                reply(WorkerSilent("it did not answer in time"))
            elif call.exception():
                reply(call.exception())
            else:
                reply(call.result())


@dataclass(eq=False)
class Worker:
    """An actor or a thread, which takes one call at a time."""

    handle: Handle
    node: str = ""  # Ray's node id once it is known, or CALLER
    prepared: set[object] = field(default_factory=set)  # the keys of the setups that it has ready

    @property
    def is_local(self) -> bool:
        """Whether it is a thread of this process."""
        return self.node == CALLER


class Crew:
    """Workers that take the same kind of task. One that dies or falls silent leaves the crew."""

    def __init__(self, calls: Calls) -> None:
        self.workers: set[Worker] = set()  # those that have started
        self.idle: list[Worker] = []
        self.starting: dict[Worker, Future[Any]] = {}  # each with its first call
        self._calls = calls

    def call(
        self, worker: Worker, method: str, *arguments: Any, reply: Reply, patience: float
    ) -> None:
        """Call an idle worker, which is idle again before `reply` is called.

        An actor that has not answered in `patience` seconds is given up, as if it had died. A
        thread cannot be replaced, so it is always waited for.
        """

        def answered(answer: Any) -> None:
            if isinstance(answer, WorkerLost):
                self.discard(worker)
            elif worker in self.workers:
                self.idle.append(worker)
            reply(answer)

        if worker.is_local:
            patience = math.inf
        self.idle.remove(worker)
        self._calls.add(worker.handle.call(method, *arguments), answered, patience)

    def add(self, worker: Worker) -> None:
        """Take on a worker that has started."""
        self.starting.pop(worker, None)
        self.workers.add(worker)
        self.idle.append(worker)

    def discard(self, worker: Worker) -> None:
        """End a worker, whether it is starting, idle or busy."""
        worker.handle.kill()
        self.workers.discard(worker)
        if worker in self.idle:
            self.idle.remove(worker)
        if worker in self.starting:
            self._calls.forget(self.starting.pop(worker))

    def dismiss_actors(self) -> None:
        """End every worker that is not a thread of this process."""
        for worker in (*self.starting, *self.workers):
            if not worker.is_local:
                self.discard(worker)

    def _await_start(self, worker: Worker, patience: float = math.inf) -> None:
        call = self.starting[worker] = worker.handle.call("introduce")
        self._calls.add(call, lambda answer: self._welcome(worker, answer), patience)

    def _welcome(self, worker: Worker, answer: Any) -> None:
        if isinstance(answer, Exception):
            self.discard(worker)
        else:
            self.add(worker)

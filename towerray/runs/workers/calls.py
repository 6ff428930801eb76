"""The calls that a pool waits for, and their deadlines."""

import time
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from towerray.runs.workers.handles import WorkerSilent

Note = TypeVar("Note")
LONGEST_TICK = 1.0  # a longer gap means that this process was stopped, not that its workers were


class Calls(Generic[Note]):
    """Each call has a note, which comes back with its outcome."""

    def __init__(self) -> None:
        self.clock = 0.0  # seconds spent listening
        self._open: dict[Future[Any], tuple[Note, float]] = {}
        self._answered: SimpleQueue[Future[Any] | None] = SimpleQueue()
        self._ticked_at = time.monotonic()
        self._next_check = 0.0

    def add(self, call: Future[Any], note: Note, patience: float) -> None:
        self._open[call] = note, self.clock + patience
        call.add_done_callback(self._answered.put)

    def forget(self, call: Future[Any] | None) -> None:
        if call:
            self._open.pop(call, None)

    def wake(self) -> None:
        """End a `wait` early. Any thread may call this."""
        self._answered.put(None)

    def wait(self, seconds: float) -> list[Future[Any]]:
        """Wait so long for an answer; then return the calls that are answered or overdue."""
        answers = []
        with suppress(Empty):
            answers.append(self._answered.get(timeout=seconds))
            while True:
                answers.append(self._answered.get_nowait())
        now = time.monotonic()
        self.clock += min(now - self._ticked_at, LONGEST_TICK)
        self._ticked_at = now
        if self.clock >= self._next_check:
            self._next_check = self.clock + LONGEST_TICK / 2
            answers += [call for call, (_, due) in self._open.items() if due < self.clock]
        return [call for call in answers if call]

    def outcomes(self, calls: list[Future[Any]]) -> Iterator[tuple[Note, Any]]:
        """The note and the result or exception of each that has not been forgotten meanwhile."""
        for call in calls:
            if call in self._open:
                note, _ = self._open.pop(call)
                if call.done():
                    yield note, call.exception() or call.result()
                else:
                    yield note, WorkerSilent("it did not answer in time")

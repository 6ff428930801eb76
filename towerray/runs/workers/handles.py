"""How a pool reaches its workers, wherever they live. Nothing here imports Ray."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, NamedTuple, Protocol

PARTING_SECONDS = 0.3  # for a thread to end the processes that compile for it


class WorkerLost(Exception):
    """The actor died, or its node did, before it answered."""


class WorkerSilent(WorkerLost):
    """The actor did not answer in time, so it was given up. It may only have been slow."""


class Terms(NamedTuple):
    """What a cluster offers to one pool."""

    cpus: int  # of the cluster
    allowed: float  # to this pool
    shut_out: bool  # by work that is not towerray's, which may never give way


class Runner:
    """What every worker does: it makes the call that a task orders."""

    def run(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """Return what the function returns."""
        return function(*arguments)


class Handle(Protocol):
    """The way to a `Runner` or a `Sharing`, which takes its calls in order."""

    def call(self, method: str, *arguments: Any) -> Future[Any]:
        """Return at once. The future gets the result, what the method raised, or WorkerLost."""

    def kill(self) -> None:
        """End the actor or the thread."""


class Actors(Protocol):
    """A Ray, as a source of workers."""

    errors: tuple[type[Exception], ...]  # with which Ray itself may fail in this process
    failure: str | None  # why this Ray has gone for good

    def chain_actor(self, cpus: int) -> Handle:
        """Start an actor that reserves so many CPUs. Ray does not restart it: the pool does."""

    def load_case_actor(self, node: str) -> Handle:
        """Start an actor that reserves no CPU on `node`, or with "" on the driver's."""

    def sharing(self) -> Handle:
        """Start a `Sharing`."""

    def retry(self) -> bool:
        """After a `failure`, begin again with no actors, if that is worth trying."""


class ThreadHandle:
    """A `Handle` to an object of this process. When killed in a call, it finishes that unheard."""

    def __init__(self, target: object) -> None:
        self._target = target
        self._calls: SimpleQueue[tuple[Future[Any], str, tuple[Any, ...]] | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name="towerray", daemon=True)
        self._thread.start()

    def call(self, method: str, *arguments: Any) -> Future[Any]:
        """Queue a call for the thread, and return at once."""
        answer: Future[Any] = Future()
        self._calls.put((answer, method, arguments))
        return answer

    def kill(self) -> None:
        """End the thread once it has no call."""
        self._calls.put(None)
        self._thread.join(PARTING_SECONDS)

    def _serve(self) -> None:
        for answer, method, arguments in iter(self._calls.get, None):
            try:
                answer.set_result(getattr(self._target, method)(*arguments))
            except Exception as error:
                answer.set_exception(error)

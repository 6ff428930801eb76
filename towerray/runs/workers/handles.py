"""How a pool reaches its workers, wherever they live. Nothing here imports Ray."""

import threading
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any, Protocol

PARTING_SECONDS = 0.3  # for a thread to end the processes that compile for it


class WorkerLost(Exception):
    """The actor died, or its node did, before it answered."""


class WorkerSilent(WorkerLost):
    """The actor did not answer in time, so it was given up. It may only have been slow."""


class Handle(Protocol):
    """A `ChainWorker`, a `HypothesisWorker` or a `Sharing`. It takes its calls in order."""

    def call(self, method: str, *arguments: Any) -> Future[Any]:
        """Return at once. The future gets the result, what the method raised, or WorkerLost."""

    def kill(self) -> None: ...


class Actors(Protocol):
    """A Ray, as a source of workers."""

    errors: tuple[type[Exception], ...]  # with which Ray itself may fail in this process
    failure: str | None  # why this Ray has gone for good

    def chain_actor(self, cpus: int) -> Handle:
        """Start an actor that reserves so many CPUs. Ray does not restart it: the pool does."""

    def hypothesis_actor(self, node: str | None = None) -> Handle:
        """Start one on `node`, by default the driver's."""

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
        answer: Future[Any] = Future()
        self._calls.put((answer, method, arguments))
        return answer

    def kill(self) -> None:
        self._calls.put(None)
        self._thread.join(PARTING_SECONDS)

    def _serve(self) -> None:
        while call := self._calls.get():
            answer, method, arguments = call
            try:
                answer.set_result(getattr(self._target, method)(*arguments))
            except Exception as error:
                answer.set_exception(error)

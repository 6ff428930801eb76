"""How a pool reaches its workers, wherever they live. Nothing here imports Ray."""

from concurrent.futures import Future
from typing import Any, Protocol


class WorkerLost(Exception):
    """The actor died, or its node did, before it answered."""


class Handle(Protocol):
    """A `ChainWorker` or a `HypothesisWorker`. It takes its calls in order."""

    def call(self, method: str, *arguments: Any) -> Future[Any]:
        """Return at once. The future gets the result, what the method raised, or WorkerLost."""

    def kill(self) -> None: ...


class Actors(Protocol):
    """A Ray, as a source of workers."""

    errors: tuple[type[Exception], ...]  # with which Ray itself may fail in this process
    failure: str | None  # why this Ray has gone for good

    def chain_actor(self, cpus: int) -> Handle:
        """Start an actor that reserves so many CPUs. Ray does not restart it: the pool does."""

    def hypothesis_actor(self) -> Handle: ...

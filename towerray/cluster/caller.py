"""A chain worker in the calling process. It has a thread, so the coordinator stays responsive."""

import threading
from concurrent.futures import Future
from queue import SimpleQueue
from typing import Any

from threadpoolctl import threadpool_limits

from towerray.cluster.chain_worker import ChainWorker

PARTING_SECONDS = 0.3  # for it to end the processes that compile for it


class CallerHandle:
    """A `Handle`. When killed in a slice, its thread finishes that slice unheard, and ends."""

    def __init__(self) -> None:
        self._worker = ChainWorker()
        self._calls: SimpleQueue[tuple[Future[Any], str, tuple[Any, ...]] | None] = SimpleQueue()
        # One thread as in the actors, since a sum that is split among threads rounds otherwise.
        self._limits = threadpool_limits(1)
        self._thread = threading.Thread(target=self._serve, name="towerray-search", daemon=True)
        self._thread.start()

    def call(self, method: str, *arguments: Any) -> Future[Any]:
        answer: Future[Any] = Future()
        self._calls.put((answer, method, arguments))
        return answer

    def kill(self) -> None:
        self._worker.cancelled.set()
        self._calls.put(None)
        self._thread.join(PARTING_SECONDS)
        self._limits.restore_original_limits()

    def _serve(self) -> None:
        while call := self._calls.get():
            answer, method, arguments = call
            try:
                answer.set_result(getattr(self._worker, method)(*arguments))
            except Exception as error:
                answer.set_exception(error)

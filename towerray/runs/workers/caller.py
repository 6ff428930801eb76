"""A chain worker in the calling process. It has a thread, so the coordinator stays responsive."""

from contextlib import ExitStack

from threadpoolctl import threadpool_limits

from towerray.files.locks import SharedContext
from towerray.runs.workers.chain_worker import ChainWorker
from towerray.runs.workers.handles import ThreadHandle

_one_thread = SharedContext()


class CallerHandle(ThreadHandle):
    def __init__(self) -> None:
        self._worker = ChainWorker()
        # One thread as in the actors, since a sum that is split among threads rounds otherwise.
        self._limits = ExitStack()
        self._limits.enter_context(_one_thread.use(lambda: threadpool_limits(1)))
        super().__init__(self._worker)

    def kill(self) -> None:
        self._worker.cancelled.set()
        super().kill()
        self._limits.close()

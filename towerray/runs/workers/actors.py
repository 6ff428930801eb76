"""Workers as actors of the Ray that this process has joined."""

from concurrent.futures import Future
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from towerray.runs.workers.chain_worker import ChainWorker
from towerray.runs.workers.handles import Handle, ThreadHandle, WorkerLost
from towerray.runs.workers.load_case_worker import Actor, load_case_actor
from towerray.runs.workers.process import ONE_THREAD
from towerray.runs.workers.shared import PROBLEMS_KEPT, SharedProblem
from towerray.runs.workers.sharing import Sharing

_chain_worker: Any = ray.remote(ChainWorker)


def stored(shared: SharedProblem) -> SharedProblem:
    """Move a problem's text to the object store, so that calls need not carry it."""
    return replace(shared, document=ray.put(shared.document))


class JoinedActors:
    """`Actors` that are all started with the same Ray `options`."""

    errors: tuple[type[Exception], ...] = (RayError,)
    failure: str | None = None

    def __init__(self, **options: Any) -> None:
        self._options = options
        self._stored = lru_cache(PROBLEMS_KEPT)(stored)

    def chain_actor(self, cpus: int) -> Handle:
        """Start a chain actor on the least busy node."""
        placed = _chain_worker.options(num_cpus=cpus, scheduling_strategy="SPREAD", **self._options)
        return _ActorHandle(placed.remote(), self._stored)

    def load_case_actor(self, node: str) -> Handle:
        """Start a load-case actor on `node`."""
        return _ActorHandle(load_case_actor(node, **self._options), self._stored)

    def sharing(self) -> Handle:
        """Start a `Sharing` in a thread."""
        return ThreadHandle(Sharing())

    def retry(self) -> bool:
        """Refuse, as this Ray is not ours to start again."""
        return False


def cluster_actors() -> JoinedActors:
    """Those of a Ray that others started, whose workers do not inherit our environment."""
    return JoinedActors(runtime_env={"env_vars": ONE_THREAD})


class _ActorHandle:
    def __init__(self, actor: Actor, store: Any) -> None:
        self._actor, self._store = actor, store

    def call(self, method: str, *arguments: Any) -> Future[Any]:
        sent = [self._store(a) if isinstance(a, SharedProblem) else a for a in arguments]
        answer: Future[Any] = Future()
        reference = getattr(self._actor, method).remote(*sent)
        reference.future().add_done_callback(partial(_pass_on, answer))
        return answer

    def kill(self) -> None:
        ray.kill(self._actor)


def _pass_on(answer: Future[Any], done: Future[Any]) -> None:
    error = done.exception()
    if isinstance(error, RayTaskError):
        error = error.cause
    if isinstance(error, RayError):  # its own death, or that of a load-case actor for good
        error = WorkerLost(str(error).strip().splitlines()[-1])
    if error is None:
        answer.set_result(done.result())
    else:
        answer.set_exception(error)

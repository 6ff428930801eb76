"""A pool of actors that follows the demand, replaces its dead, and serves any number of runs."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import Any

import ray
from ray.exceptions import RayError, RayTaskError

from towerray.cluster.actors import Actor, hypothesis_actor
from towerray.cluster.chain_worker import chain_actor
from towerray.cluster.connection import joined_ray
from towerray.cluster.process import ONE_THREAD
from towerray.cluster.runtime import local_ray, usable_cpus
from towerray.cluster.sharing import Claim, Sharing
from towerray.errors import InputError, RunError

MOST_CONFIRMERS = 4
SHARED_CONFIRMERS = 2  # on a cluster, where many runs keep theirs on the head
SPARE_REQUESTS = 16  # actors that wait for a CPU are what makes an autoscaler add nodes
RETRY_SECONDS = 2.0  # after an actor failed to start
FAILING_SECONDS = 10.0  # of nothing but such failures, after which the pool gives up
PRIVATE_START_SECONDS = 180


class WorkerLost(Exception):
    """The actor died, or its node did, before it answered."""


@dataclass(eq=False)
class Worker:
    actor: Actor
    reserves_cpu: bool
    node: str = ""
    prepared: set[object] = field(default_factory=set)


Reply = Callable[[Worker, Any], None]  # gets the result, or the exception in its place


class Pool:
    """Chain actors hold a CPU each. Those that find none wait in Ray's queue, not in ours."""

    def __init__(self, limit: int | None, sharing: Sharing | None = None) -> None:
        """A pool without `sharing` has its Ray to itself."""
        self.limit = limit or math.inf
        self.sharing = sharing
        self.workers: set[Worker] = set()  # those that have started
        self.idle: list[Worker] = []
        self.confirmers: list[Actor] = []  # hypothesis actors
        self.notices: list[str] = []  # for the user, until a run has passed them on
        self.closed = False
        self._options = {"runtime_env": {"env_vars": ONE_THREAD}} if sharing else {}
        self._starting: list[Worker] = []
        self._stand_in: Worker | None = None
        self._calls: dict[ray.ObjectRef, tuple[Worker, Reply]] = {}
        self._asked_at = 0.0
        self._failing_since = self._failed_at = -math.inf
        self._renewed: set[object] = set()
        self._complaints: set[str] = set()

    @property
    def cpus(self) -> int:
        return int(min(self.limit, self.sharing.cpus if self.sharing else math.inf))

    def call(self, worker: Worker, method: str, reply: Reply, *arguments: Any) -> None:
        """The worker, taken from `idle`, returns there before `reply` is called."""
        self._calls[getattr(worker.actor, method).remote(*arguments)] = worker, reply

    def poll(self, seconds: float) -> None:
        """Wait so long for an answer, then deliver all that have come."""
        calls = list(self._calls)
        if not calls:
            time.sleep(seconds)
        elif ray.wait(calls, timeout=seconds)[0]:
            for call in ray.wait(calls, num_returns=len(calls), timeout=0)[0]:
                self._deliver(call)

    def resize(self, wanted: int) -> None:
        wanted = int(min(wanted, self.limit))
        if self.sharing:
            wanted = self._give_way(self.sharing, wanted)
        now = time.monotonic()
        if now >= self._failed_at + RETRY_SECONDS * (5 if self.workers else 1):
            reserving = len(self.workers) + len(self._starting) - bool(self._stand_in)
            for _ in range(wanted - reserving):
                self._start(reserves_cpu=True)
        if not self.confirmers and (self.workers or not self.sharing):
            count = max(
                1, min(wanted, self.cpus, SHARED_CONFIRMERS if self.sharing else MOST_CONFIRMERS)
            )
            self.confirmers = [hypothesis_actor(**self._options) for _ in range(count)]
        overdue = self._starting and now > self._asked_at + PRIVATE_START_SECONDS
        if overdue and not self.sharing and not self.workers:
            raise RunError(f"Ray started no worker in {PRIVATE_START_SECONDS} s; free some memory")

    def renew(self, worker: Worker, method: str) -> bool:
        """Replace a worker that has compiled kernels, and say whether that was done.

        Numba links fresh kernels otherwise than cached ones, and they round differently. Where
        the cache cannot be written, every worker compiles, so a node gets only one renewal.
        """
        if (worker.node, method) in self._renewed:
            return False
        self._renewed.add((worker.node, method))
        self._discard(worker)
        return True

    def rest(self) -> None:
        """No run needs the pool for now, so it asks for nothing more."""
        if self.sharing:
            while self._starting:
                self._discard(self._starting[-1])
            self.sharing.withdraw()

    def close(self) -> None:
        self.closed = True
        if self.sharing:  # a private Ray ends with its pool, and may be dead already
            for actor in [worker.actor for worker in self.workers] + self.confirmers:
                ray.kill(actor)
            self.rest()

    def _give_way(self, sharing: Sharing, wanted: int) -> int:
        """Drop the actors that other runs have a right to; return how many to aim for."""
        held = len(self.workers) - (self._stand_in in self.workers)
        sharing.update(Claim(wanted, held))
        if sharing.shut_out and wanted and not self._stand_in:
            self._stand_in = self._start(reserves_cpu=False)
        elif held and self._stand_in and self._stand_in in self.idle + self._starting:
            self._discard(self._stand_in)
        for worker in self.idle[: int(max(0, held - sharing.allowed))]:
            self._discard(worker)
        aim = int(min(wanted, sharing.allowed, 2 * sharing.cpus + SPARE_REQUESTS))
        queued = [worker for worker in self._starting if worker.reserves_cpu]
        for worker in queued[max(0, aim - held) :]:
            self._discard(worker)
        return aim

    def _start(self, reserves_cpu: bool) -> Worker:
        worker = Worker(chain_actor(int(reserves_cpu), **self._options), reserves_cpu)
        self._starting.append(worker)
        self._asked_at = time.monotonic()
        self.call(worker, "introduce", self._welcome)
        return worker

    def _deliver(self, call: ray.ObjectRef) -> None:
        worker, reply = self._calls.pop(call)
        try:
            result = ray.get(call)
        except RayError as error:
            result = error.cause if isinstance(error, RayTaskError) else error
        if isinstance(result, RayError):  # its own death, or that of a hypothesis actor for good
            self._discard(worker)
            result = WorkerLost(str(result).strip().splitlines()[-1])
        elif worker in self.workers:
            self.idle.append(worker)
        reply(worker, result)

    def _welcome(self, worker: Worker, answer: Any) -> None:
        ours = version("towerray")
        if isinstance(answer, Exception):
            reason = str(answer).strip().splitlines()[-1]
            self._turn_away(worker, f"a worker did not start ({reason})")
        elif answer[1] != ours:
            self._turn_away(worker, f"node {answer[0][:8]} has towerray {answer[1]}, not {ours}")
        else:
            worker.node = answer[0]
            self._starting.remove(worker)
            self.workers.add(worker)
            self.idle.append(worker)
            self._failing_since = -math.inf

    def _turn_away(self, worker: Worker, complaint: str) -> None:
        """One bad node must not end a run that has good ones."""
        self._discard(worker)
        now = time.monotonic()
        if self._failing_since == -math.inf or now > self._failed_at + 3 * FAILING_SECONDS:
            self._failing_since = now
        self._failed_at = now
        if not self.workers and now > self._failing_since + FAILING_SECONDS:
            raise RunError(f"{complaint}; every node needs the same towerray, and free memory")
        if complaint not in self._complaints:
            self._complaints.add(complaint)
            self.notices.append(complaint)

    def _discard(self, worker: Worker) -> None:
        ray.kill(worker.actor)
        self.workers.discard(worker)
        if worker in self.idle:
            self.idle.remove(worker)
        if worker in self._starting:
            self._starting.remove(worker)
            self._calls = {c: pair for c, pair in self._calls.items() if pair[0] is not worker}
        if worker is self._stand_in:
            self._stand_in = None


@contextmanager
def open_pool(
    workers: int | None, address: str | None = None, chains: int | None = None
) -> Iterator[Pool]:
    """A pool at `address`, or else on the Ray that this process has joined, or else a private one.

    A private Ray starts no more processes than `chains`, where that is known.
    """
    with ExitStack() as stack:
        if address is not None:
            if ray.is_initialized():
                raise InputError("--address: this process has joined a Ray already; leave it out")
            stack.enter_context(joined_ray(address))
        if ray.is_initialized():
            pool = Pool(workers, Sharing())
        else:
            cpus = min(workers or usable_cpus(), usable_cpus())
            stack.enter_context(local_ray(min(cpus, chains or cpus)))
            pool = Pool(cpus)
        stack.callback(pool.close)
        yield pool

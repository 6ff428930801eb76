"""Which kind of pool a search gets. Ray is imported only if this process must join it."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from towerray.errors import InputError, RunError
from towerray.files.locks import SharedContext
from towerray.processes import usable_cpus
from towerray.runs.workers.host import HostedActors
from towerray.runs.workers.pool import Pool, without_ray
from towerray.runs.workers.private import START_ATTEMPTS
from towerray.runs.workers.process import import_ray, uninterrupted
from towerray.runs.workers.share import Share

_this_process_ray = SharedContext()  # a thread that ends must not take Ray from the others


@contextmanager
def open_pool(workers: int | None, address: str | None = None) -> Iterator[Pool]:
    """A pool that is ready for any number of runs, on a Ray that this process joins.

    That is the Ray at `address`, or else the one that it has joined already, or else a private
    one. With `workers` at 0 and no `address`, the pool has only this process.
    """
    with ExitStack() as stack:
        if workers == 0 and address is None:
            pool = Pool(1, None, caller_helps=True)
        else:
            pool = _pool_on_ray(stack, workers, address)
        stack.callback(pool.close)
        yield pool


@contextmanager
def pool_for_runs(
    given: Pool | None, workers: int | None, address: str | None, chains: int, head_start: bool
) -> Iterator[Pool]:
    """The `given` pool, or else one for these `chains` alone.

    Its driver is a child process, unless this one has joined a Ray. A private Ray starts in the
    background. With `head_start`, this process searches meanwhile.
    """
    with ExitStack() as stack:
        if given:
            pool = given
        elif (workers == 0 and address is None) or has_joined_ray():
            pool = stack.enter_context(open_pool(workers, address))
        elif address is not None:
            import_ray()
            from towerray.runs.workers.connection import reach

            cluster = reach(address)
            actors = HostedActors(head=cluster.head)
            stack.callback(_close, actors)
            pool = Pool(workers, actors, Share(actors.sharing(), cluster.cpus))
            stack.callback(pool.close)
        else:
            cpus = _local_cpus(workers)
            actors = HostedActors(min(cpus, chains))
            stack.callback(_close, actors)
            pool = Pool(cpus, actors, caller_helps=head_start)
            stack.callback(pool.close)
        yield pool


def cpus_on_offer(pool: Pool | None, address: str | None) -> int:
    """The CPUs of the place where a run would go. Raises RunError if `address` cannot be joined."""
    if pool:
        return pool.cpus
    if address is not None:
        import_ray()
        from towerray.runs.workers.connection import reach

        return reach(address).cpus
    if has_joined_ray():
        from towerray.runs.workers.sharing import cluster_cpus

        return cluster_cpus()
    return usable_cpus()


def has_joined_ray() -> bool:
    # Another thread may be halfway through importing it.
    return bool(getattr(sys.modules.get("ray"), "is_initialized", bool)())


def _pool_on_ray(stack: ExitStack, workers: int | None, address: str | None) -> Pool:
    import_ray()
    from towerray.runs.workers.actors import JoinedActors, cluster_actors
    from towerray.runs.workers.connection import joined_ray
    from towerray.runs.workers.sharing import cluster_cpus

    cpus, is_private = _local_cpus(workers), False
    if address is not None:
        if has_joined_ray():
            raise InputError("--address: this process has joined a Ray already; leave it out")
        stack.enter_context(_this_process_ray.use(partial(joined_ray, address)))
    else:
        is_new = not has_joined_ray()
        try:
            is_first = stack.enter_context(_this_process_ray.use(partial(_any_ray, cpus)))
        except RunError as error:
            pool = Pool(1, None, caller_helps=True)
            pool.notices.append(without_ray(str(error)))
            return pool
        is_private = is_new and is_first
    if is_private:
        return Pool(cpus, JoinedActors())
    actors = cluster_actors()
    return Pool(workers, actors, Share(actors.sharing(), cluster_cpus()))


def _any_ray(cpus: int) -> ExitStack:
    """The Ray that this process has joined, or else a private one until the result is closed."""
    from towerray.runs.workers.runtime import local_ray

    stack = ExitStack()
    for attempts_left in reversed(range(START_ATTEMPTS)):
        try:
            if not has_joined_ray():
                stack.enter_context(local_ray(cpus))
        except RunError:
            if not attempts_left:
                raise
    return stack


def _local_cpus(workers: int | None) -> int:
    return min(workers or usable_cpus(), usable_cpus())


def _close(actors: HostedActors) -> None:
    with uninterrupted():
        actors.close()

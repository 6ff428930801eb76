"""Which kind of pool a search gets. Ray is imported only if this process must join it."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from towerray.cluster.host import HostedActors
from towerray.cluster.pool import Pool
from towerray.cluster.process import ONE_THREAD, import_ray, uninterrupted
from towerray.common.processes import usable_cpus
from towerray.errors import InputError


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

    A private Ray starts in the background. With `head_start`, this process searches meanwhile.
    """
    with ExitStack() as stack:
        if given:
            pool = given
        elif workers == 0 or address is not None or has_joined_ray():
            pool = stack.enter_context(open_pool(workers, address))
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
        from towerray.cluster.connection import reach

        return reach(address).cpus
    if has_joined_ray():
        from towerray.cluster.sharing import cluster_cpus

        return cluster_cpus()
    return usable_cpus()


def has_joined_ray() -> bool:
    return "ray" in sys.modules and sys.modules["ray"].is_initialized()


def _pool_on_ray(stack: ExitStack, workers: int | None, address: str | None) -> Pool:
    import_ray()
    from towerray.cluster.actors import JoinedActors
    from towerray.cluster.connection import joined_ray
    from towerray.cluster.runtime import local_ray
    from towerray.cluster.sharing import Sharing

    if address is not None:
        if has_joined_ray():
            raise InputError("--address: this process has joined a Ray already; leave it out")
        stack.enter_context(joined_ray(address))
    if has_joined_ray():
        return Pool(workers, JoinedActors(runtime_env={"env_vars": ONE_THREAD}), Sharing())
    stack.enter_context(local_ray(_local_cpus(workers)))
    return Pool(_local_cpus(workers), JoinedActors())


def _local_cpus(workers: int | None) -> int:
    return min(workers or usable_cpus(), usable_cpus())


def _close(actors: HostedActors) -> None:
    with uninterrupted():
        actors.close()

"""Which kind of pool a search gets. No Ray starts in this process, and it joins none."""

import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager

from towerray.errors import InputError
from towerray.processes import usable_cpus
from towerray.runs.workers.host import HostedActors
from towerray.runs.workers.pool import Pool
from towerray.runs.workers.process import import_ray, uninterrupted


@contextmanager
def open_pool(workers: int | None, address: str | None = None) -> Iterator[Pool]:
    """Open a pool for any number of runs. Its Ray starts at once, in the background."""
    with pool_for_runs(None, workers, address, usable_cpus(), head_start=False) as pool:
        if isinstance(pool.actors, HostedActors):
            pool.actors.start()
        yield pool


@contextmanager
def pool_for_runs(
    given: Pool | None, workers: int | None, address: str | None, demand: int, head_start: bool
) -> Iterator[Pool]:
    """Use the `given` pool, or else open one for runs that can keep `demand` workers busy.

    That is on the cluster at `address`, or on the Ray that the user's program has joined, or else
    on a private Ray. With `head_start`, this process searches while a private Ray starts. With
    `workers` at 0 the pool has only this process.
    """
    if given:
        yield given
        return
    with ExitStack() as stack:
        if workers == 0 and address is None:
            pool = Pool.private(1, None, caller_helps=True)
        elif has_joined_ray():
            pool = _pool_on_joined_ray(workers, address)
        elif address is not None:
            import_ray()
            from towerray.runs.workers.connection import reach

            cluster = reach(address)
            actors = stack.enter_context(_hosted(head=cluster.head))
            pool = Pool.on_cluster(workers, actors, cluster.cpus)
        else:
            cpus = min(workers or usable_cpus(), usable_cpus())
            actors = stack.enter_context(_hosted(cpus=min(cpus, demand)))
            pool = Pool.private(cpus, actors, caller_helps=head_start)
        yield stack.enter_context(closing(pool))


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
    """Whether the user's program has called `ray.init`."""
    # Another thread may be halfway through importing it.
    is_initialized = getattr(sys.modules.get("ray"), "is_initialized", None)
    return is_initialized is not None and bool(is_initialized())


def _pool_on_joined_ray(workers: int | None, address: str | None) -> Pool:
    from towerray.runs.workers.actors import cluster_actors
    from towerray.runs.workers.sharing import cluster_cpus

    if address is not None:
        raise InputError("--address: this process has joined a Ray already; leave it out")
    return Pool.on_cluster(workers, cluster_actors(), cluster_cpus())


@contextmanager
def _hosted(cpus: int = 0, head: str | None = None) -> Iterator[HostedActors]:
    actors = HostedActors(cpus, head)
    try:
        yield actors
    finally:
        with uninterrupted():
            actors.close()

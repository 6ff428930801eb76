"""A private Ray on this machine: loopback only, silent to the outside, and gone afterwards.

Ray has no public switch for most of this, so it takes Ray's internals.
"""

import logging
import os
import secrets
import site
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch

import psutil
import ray
from ray._private import ray_constants, worker
from ray._private.node import Node
from ray._private.utils import get_num_cpus
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

from towerray.cluster.process import ONE_THREAD, environment, uninterrupted
from towerray.errors import RunError
from towerray.jit.kernels import cache_root

LOOPBACK = "127.0.0.1,localhost,::1"
OBJECT_STORE_BYTES = 200 * 2**20
LONGEST_TEMPORARY_PATH = 20  # with what Ray appends, a socket's path must fit in 103 bytes
# The dashboard's head, which runs even with the dashboard off, holds the usage reporter and its
# cloud metadata probe. The other two serve autoscaling and log forwarding.
UNNEEDED_SERVICES = ("start_api_server", "start_monitor", "start_log_monitor")


def usable_cpus() -> int:
    """The CPUs that both the affinity mask and the container's quota allow."""
    allowed = get_num_cpus(override_docker_cpu_warning=True)
    if hasattr(os, "sched_getaffinity"):
        allowed = min(allowed, len(os.sched_getaffinity(0)))
    return max(1, int(allowed))


@contextmanager
def plain_driver() -> Iterator[None]:
    """Around `ray.init`, to switch off two of its habits.

    Under `uv run` it would upload the current folder and rebuild its environment. And it would
    print each worker's death on standard output, in the middle of our results.
    """
    with (
        patch.object(ray_constants, "RAY_ENABLE_UV_RUN_RUNTIME_ENV", False),
        patch.object(worker, "listen_error_messages", lambda *_: None),
    ):
        yield


@contextmanager
def local_ray(cpus: int) -> Iterator[None]:
    root = tempfile.gettempdir()
    with tempfile.TemporaryDirectory(
        prefix="tr-",
        dir=root if len(os.fsencode(root)) <= LONGEST_TEMPORARY_PATH else "/tmp",
        ignore_cleanup_errors=True,
    ) as home:
        try:
            with uninterrupted():
                _start(Path(home), cpus)
            yield
        finally:
            with uninterrupted():
                _stop()


def private_environment(home: Path) -> dict[str, str]:
    """What Ray's processes inherit. They get `home` as their own, with a fresh token in it."""
    # A second guard: Ray does not probe for a cloud when it finds this file.
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    (home / "token").write_text(secrets.token_hex(32))
    return ONE_THREAD | {
        "HOME": str(home),
        "PYTHONUSERBASE": site.getuserbase(),
        "PYTHONPATH": os.pathsep.join(os.path.abspath(entry) for entry in sys.path),
        "TOWERRAY_CACHE": str(cache_root().absolute()),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # selects loopback, on Linux too
        "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
        "RAY_AUTH_TOKEN_PATH": str(home / "token"),
        "RAY_USAGE_STATS_ENABLED": "0",
        # At Ray's own 15, any other busy program would leave the search a thirtieth of a CPU.
        "RAY_worker_niceness": os.environ.get("RAY_worker_niceness", "0"),  # noqa: SIM112
        "RAY_DISABLE_DOCKER_CPU_WARNING": "1",
        # Ray's services would otherwise call each other through the user's web proxy.
        "no_proxy": LOOPBACK,
        "no_grpc_proxy": LOOPBACK,
    }


def _start(home: Path, cpus: int) -> None:
    with ExitStack() as stack:
        stack.enter_context(environment(private_environment(home)))
        # Workers import from the folder that Ray starts in, where a user's file could hide ours.
        stack.enter_context(chdir(home))
        # This process read this variable when it imported Ray.
        stack.enter_context(patch.object(ray_constants, "ENABLE_RAY_CLUSTER", False))
        stack.enter_context(plain_driver())
        for service in UNNEEDED_SERVICES:
            stack.enter_context(patch.object(Node, service))
        AuthenticationTokenLoader.instance().reset_cache()
        try:
            ray.init(
                address="local",
                num_cpus=cpus,
                num_gpus=0,
                resources={"TPU": 0},  # Ray would ask a metadata server about any that it finds
                object_store_memory=OBJECT_STORE_BYTES,
                include_dashboard=False,
                log_to_driver=False,
                logging_level=logging.ERROR,
                _temp_dir=str(home),
            )
        except Exception as error:
            raise RunError(f"Ray did not start: {error}") from error


def _stop() -> None:
    """Ray's own shutdown leaves workers to notice it; end them here, and wait until they have."""
    processes = _processes()
    ray.shutdown()
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs([process for process in processes if _is_alive(process)], timeout=0.2)
    AuthenticationTokenLoader.instance().reset_cache()


def _processes() -> list[psutil.Process]:
    node = worker._global_node
    if node is None:
        return []
    services: list[Any] = [info for infos in node.all_processes.values() for info in infos]
    found = []
    for service in services:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(service.process.pid)
            found += [process, *process.children(recursive=True)]
    return found


def _is_alive(process: psutil.Process) -> bool:
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False

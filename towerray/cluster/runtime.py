"""A private Ray on this machine: loopback only, silent to the outside, and gone afterwards.

Ray has no public switch for most of this, so it takes Ray's internals.
"""

import logging
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch

import psutil
import ray
from ray._private import ray_constants, worker
from ray._private.node import Node
from ray._raylet import AuthenticationTokenLoader  # type: ignore[attr-defined]

from towerray.cluster.private import is_alive, private_environment, private_home
from towerray.cluster.process import environment, uninterrupted
from towerray.errors import RunError

OBJECT_STORE_BYTES = 200 * 2**20
# The dashboard's head, which runs even with the dashboard off, holds the usage reporter and its
# cloud metadata probe. The other two serve autoscaling and log forwarding.
UNNEEDED_SERVICES = ("start_api_server", "start_monitor", "start_log_monitor")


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
    """Start a private Ray with this process as its driver."""
    home = private_home()
    try:
        with uninterrupted():
            start_ray(home, cpus)
        yield
    finally:
        with uninterrupted():
            _stop()
            shutil.rmtree(home, ignore_errors=True)


def start_ray(home: Path, cpus: int) -> None:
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
    psutil.wait_procs([process for process in processes if is_alive(process)], timeout=0.2)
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

"""A private Ray on this machine: loopback only, silent to the outside, and gone afterwards."""

import logging
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager, suppress
from pathlib import Path

import psutil
import ray

from towerray.errors import RunError
from towerray.runs.workers.internals import (
    Private,
    require_known_ray,
    reread_authentication,
    switched_off,
)
from towerray.runs.workers.private import is_alive, private_environment, private_home
from towerray.runs.workers.process import environment, uninterrupted

OBJECT_STORE_BYTES = 200 * 2**20
SETTINGS = {
    "RAY_AUTH_MODE": "token",  # the default only from 2.61
    # The driver would send its metrics to the node's agent through the user's web proxy.
    "RAY_enable_metrics_collection": "false",
}
UNNEEDED_SERVICES = (Private.DASHBOARD, Private.AUTOSCALER, Private.LOG_FORWARDER)


@contextmanager
def plain_driver() -> Iterator[None]:
    """Around `ray.init`, to switch off some of its habits.

    Under `uv run` it would upload the current folder and rebuild its environment. And it would
    print each worker's death on standard output, in the middle of our results. Older releases
    would also warn of a change that concerns only GPUs.
    """
    with (
        switched_off(Private.UV_HOOK, Private.ERROR_PRINTER),
        environment({"RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0"}),
    ):
        yield


@contextmanager
def local_ray(cpus: int) -> Iterator[None]:
    """Start a private Ray with this process as its driver."""
    require_known_ray()
    home = private_home()
    try:
        with uninterrupted():
            start_ray(home, cpus)
        yield
    finally:
        with uninterrupted():
            _stop(home)
            shutil.rmtree(home, ignore_errors=True)


def start_ray(home: Path, cpus: int) -> None:
    with ExitStack() as stack:
        stack.enter_context(environment(private_environment(home) | SETTINGS))
        # Workers import from the folder that Ray starts in, where a user's file could hide ours.
        stack.enter_context(chdir(home))
        stack.enter_context(switched_off(Private.BEYOND_LOOPBACK, *UNNEEDED_SERVICES))
        stack.enter_context(plain_driver())
        reread_authentication()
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


def _stop(home: Path) -> None:
    """Ray's own shutdown leaves workers to notice it; end them here, and wait until they have."""
    processes = _processes(home)
    ray.shutdown()
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()
    psutil.wait_procs([process for process in processes if is_alive(process)], timeout=0.2)
    reread_authentication()


def _processes(home: Path) -> list[psutil.Process]:
    """Ray's services, which are told its folder as they start, and all that they have started."""
    found = []
    for child in psutil.Process().children():
        with suppress(psutil.NoSuchProcess, psutil.AccessDenied):
            if any(home.name in argument for argument in child.cmdline()):
                found += [child, *child.children(recursive=True)]
    return found

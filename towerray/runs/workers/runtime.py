"""A private Ray on this machine: loopback only, and silent to the outside."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path

import ray

from towerray.errors import RunError
from towerray.runs.workers.internals import (
    Private,
    require_known_ray,
    reread_authentication,
    switched_off,
)
from towerray.runs.workers.private import private_environment
from towerray.runs.workers.process import environment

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


def start_ray(home: Path, cpus: int) -> None:
    """Start a private Ray in the folder `home`, with this process, the host, as its driver."""
    require_known_ray()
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

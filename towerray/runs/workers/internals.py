"""All that towerray uses of Ray beyond its public interface. Check it against each new release.

Ray's processes inherit most of their settings through variables. These names serve the driver,
which has read its variables on import, and the few things that no variable controls.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from enum import Enum
from functools import cache
from pkgutil import resolve_name
from typing import Any
from unittest.mock import patch

import ray

from towerray.errors import RunError
from towerray.runs.workers.versions import SUPPORTED, is_supported


class Private(Enum):
    """Where each is, as MODULE:NAME."""

    # Switches that Ray reads on import.
    BEYOND_LOOPBACK = "ray._private.ray_constants:ENABLE_RAY_CLUSTER"
    UV_HOOK = "ray._private.ray_constants:RAY_ENABLE_UV_RUN_RUNTIME_ENV"
    READ_SETTINGS = "ray._raylet:Config.initialize"
    TOKEN_LOADER = "ray._raylet:AuthenticationTokenLoader.instance"
    # It runs even with the dashboard off, and holds the cloud metadata probe.
    DASHBOARD = "ray._private.node:Node.start_api_server"
    # A private Ray needs neither, and each would cost it a process.
    AUTOSCALER = "ray._private.node:Node.start_monitor"
    LOG_FORWARDER = "ray._private.node:Node.start_log_monitor"
    # It prints each worker's death on standard output.
    ERROR_PRINTER = "ray._private.worker:listen_error_messages"
    # To look at a cluster without joining it.
    FIND_HEAD = "ray._private.services:canonicalize_bootstrap_address"
    REQUIRE_TOKEN = "ray._private.worker:ensure_token_if_auth_enabled"
    HEAD_CLIENT = "ray._raylet:GcsClient"
    # The store of a cluster that this process has joined.
    KV_PUT = "ray.experimental.internal_kv:_internal_kv_put"
    KV_GET = "ray.experimental.internal_kv:_internal_kv_get"
    KV_DELETE = "ray.experimental.internal_kv:_internal_kv_del"
    KV_LIST = "ray.experimental.internal_kv:_internal_kv_list"

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        require_known_ray()
        return resolve_name(self.value)(*arguments, **keywords)


@cache
def require_known_ray() -> None:
    """Raise RunError unless this Ray is a supported one, and has every private name."""
    if not is_supported(ray.__version__):
        raise RunError(
            f"towerray works with {SUPPORTED}, and this is Ray {ray.__version__}; "
            "install one of those, or pass --workers 0 to run without Ray"
        )
    for name in Private:
        try:
            resolve_name(name.value)
        except (ImportError, AttributeError):
            raise RunError(
                f"Ray {ray.__version__} in {ray.__path__[0]} lacks {name.value}, which towerray "
                f"needs; install an unchanged {SUPPORTED}, or pass --workers 0 to run without Ray"
            ) from None


@contextmanager
def switched_off(*names: Private) -> Iterator[None]:
    """For a block, these switches are off and these functions do nothing."""
    require_known_ray()
    with ExitStack() as stack:
        for name in names:
            off = _nothing if callable(resolve_name(name.value)) else False
            stack.enter_context(patch(name.value.replace(":", "."), off))
        yield


def reread_authentication() -> None:
    """Have this process take the mode and the token from its variables as they now are."""
    Private.READ_SETTINGS("")
    Private.TOKEN_LOADER().reset_cache()


def _nothing(*arguments: Any, **keywords: Any) -> None:
    pass

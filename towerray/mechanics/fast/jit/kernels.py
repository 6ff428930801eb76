"""Compile hot loops with Numba, and cache them on disk."""

import hashlib
import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

Function = TypeVar("Function", bound=Callable[..., Any])


def cache_root() -> Path:
    """`TOWERRAY_CACHE`, or else `towerray` in the user's cache folder."""
    chosen = os.environ.get("TOWERRAY_CACHE")
    if chosen:
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "towerray"


@cache
def _cache_folder() -> Path | None:
    """Return a folder that is named after all the package's source, or None if none can be made.

    Numba watches only a kernel's own file, but a kernel holds callees and constants of others.
    """
    package = Path(__file__).parents[3]
    digest = hashlib.sha256()
    for source in sorted(package.glob("**/*.py")):
        digest.update(source.read_bytes())
    folder = cache_root() / "kernels" / digest.hexdigest()[:16]
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return None
    return folder


def has_shared_cache() -> bool:
    """Whether other processes read and write the same cache as this one."""
    return _cache_folder() is not None


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and cache it on disk."""
    from towerray.mechanics.fast.jit.dispatchers import Kernel

    return cast(Function, Kernel(function, _cache_folder()))


def with_fixed_types(compiled: Function) -> Function:
    """Return a way to call a kernel that looks at the arguments' types only the first time.

    Looking takes as long as a small analysis. Every later call must pass the same types, with
    contiguous arrays, since nothing checks them.
    """
    return cast(Function, cast(Any, compiled).with_fixed_types())

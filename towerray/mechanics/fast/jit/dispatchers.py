"""The two forms in which Numba compiles a kernel: for Python to call, and for other kernels."""

import threading
from collections.abc import Callable
from functools import update_wrapper
from pathlib import Path
from typing import Any

import numba
from numba.extending import typeof_impl

from towerray.mechanics.fast.jit.cache import kernel_cache

# Reordering sums is allowed. Assuming that NaN and infinity never occur is not.
FAST_MATH = {"contract", "reassoc", "arcp", "nsz"}
OPTIONS: dict[str, Any] = {
    "fastmath": FAST_MATH,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}
INLINED: dict[str, Any] = {"no_cpython_wrapper": True, "forceinline": True}


class _Diversion(threading.local):
    """While `call` is set, this thread's calls to kernels go to it instead."""

    call: Callable[["Kernel", tuple[Any, ...]], Any] | None = None


diversion = _Diversion()


class Kernel:
    """A compiled function. Only its `entry`, which Python calls, is cached on disk.

    Other kernels get the `inlined` form. It saves compiling a wrapper for Python, and it leaves
    each entry with code of its own, which therefore rounds alike whether it is fresh or cached,
    and whatever else the process has loaded.
    """

    def __init__(self, function: Callable[..., Any], cache: Path | None) -> None:
        update_wrapper(self, function)
        self.address = function.__module__, function.__name__
        self.entry: Any = numba.njit(**OPTIONS)(function)
        self.entry._cache = kernel_cache(function, cache)
        self.inlined = numba.njit(**OPTIONS, **INLINED)(function)

    def __call__(self, *arguments: Any) -> Any:
        if diversion.call:
            return diversion.call(self, arguments)
        return self.entry(*arguments)

    def signature(self, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
        """Return the Numba types of these arguments."""
        return tuple(map(self.entry.typeof_pyval, arguments))

    def with_fixed_types(self) -> Callable[..., Any]:
        """Return a way to call this kernel that looks at the types only the first time."""
        entry_points: list[Any] = []

        def call(*arguments: Any) -> Any:
            if not entry_points:
                if diversion.call:
                    return self(*arguments)
                entry_points.append(self.entry.compile(self.signature(arguments)))
            return entry_points[0](*arguments)

        return call


@typeof_impl.register(Kernel)
def _type_in_another_kernel(kernel: Kernel, _context: Any) -> Any:
    return numba.types.Dispatcher(kernel.inlined)

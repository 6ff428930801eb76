"""A kernel's files on disk. They only save time, so no fault in them may end a search."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache, NullCache


class _ForgivingCache(FunctionCache):
    """What cannot be read is compiled again, and what cannot be written stays in memory."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the compiled code, or None if it is absent or damaged."""
        with suppress(Exception):  # a damaged pickle may raise anything
            return super().load_overload(sig, target_context)
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store the compiled code, if need be in place of a damaged index."""
        with suppress(Exception):
            try:
                super().save_overload(sig, data)
            except Exception:
                # A new index numbers its entries afresh, and must not find the old ones.
                for path in Path(self.cache_path).glob(f"{self._impl.filename_base}.*"):
                    path.unlink(missing_ok=True)
                super().save_overload(sig, data)


def kernel_cache(function: Callable[..., Any], folder: Path | None) -> Any:
    """Numba's cache for `function` in `folder`, or one that keeps nothing."""
    if folder is None:
        return NullCache()
    config: Any = numba.config
    callers_folder, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        cache = _ForgivingCache(function)
    except (OSError, RuntimeError):
        return NullCache()
    finally:
        config.CACHE_DIR = callers_folder
    # If it cannot write there, Numba picks a folder in which an edited kernel would stay stale.
    if not Path(cache.cache_path).is_relative_to(folder):
        return NullCache()
    return cache

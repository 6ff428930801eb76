"""Locks that the system lifts when their process dies, and things that threads share."""

import os
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from pathlib import Path

LOCK_NAME = ".lock"


def lock_folder(folder: Path) -> ExitStack:
    """Hold `folder` until the result is closed. Raises BlockingIOError if another holds it.

    Windows and some network disks cannot lock a folder, so there a file in it is locked. Where
    that fails too, this raises another OSError.
    """
    with ExitStack() as stack:
        with suppress(ImportError):
            import fcntl

            try:
                handle = os.open(folder, os.O_RDONLY)
                stack.callback(os.close, handle)
                fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
                return stack.pop_all()
            except (BlockingIOError, FileNotFoundError):
                raise
            except OSError:
                pass
        from filelock import FileLock, Timeout

        try:
            stack.enter_context(FileLock(folder / LOCK_NAME, timeout=0, thread_local=False))
        except Timeout:
            raise BlockingIOError(f"{folder} is locked") from None
        except NotImplementedError as error:
            raise OSError(str(error)) from None
        return stack.pop_all()


class SharedContext:
    """A state of the whole process: its first user enters it, and its last leaves it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._entered = ExitStack()

    @contextmanager
    def use(self, context: Callable[[], AbstractContextManager[object]]) -> Iterator[bool]:
        """Give whether this is the first user, whose `context` was entered."""
        with self._lock:
            is_first = not self._users
            if is_first:
                self._entered.enter_context(context())
            self._users += 1
        try:
            yield is_first
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._entered.close()

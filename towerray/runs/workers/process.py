"""Borrowing the state of this process, and giving it back."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

ECHO_SECONDS = 1.0  # `timeout` and the like pass on a signal that the process also got itself
ONE_THREAD = dict.fromkeys(
    (
        "OMP_NUM_THREADS",
        "OPENBLAS_NUM_THREADS",
        "MKL_NUM_THREADS",
        "VECLIB_MAXIMUM_THREADS",
        "NUMBA_NUM_THREADS",
    ),
    "1",
)


@contextmanager
def environment(changes: Mapping[str, str]) -> Iterator[None]:
    """Set variables for a block, then undo them along with any that the block set."""
    before = dict(os.environ)
    os.environ.update(changes)
    try:
        yield
    finally:
        for name in os.environ.keys() - before.keys():
            del os.environ[name]
        os.environ.update(before.items() - os.environ.items())


def import_ray() -> None:
    """Call this before importing a module that uses Ray, since importing Ray sets variables."""
    with environment({}):
        import ray  # noqa: F401


def ending_signals() -> list[int]:
    """SIGTERM, and SIGHUP where there is one and `nohup` has not switched it off."""
    hangup = getattr(signal, "SIGHUP", None)
    if hangup is None or signal.getsignal(hangup) == signal.SIG_IGN:
        return [signal.SIGTERM]
    return [signal.SIGTERM, hangup]


@contextmanager
def _handling_signals(handler: Callable[[int], None]) -> Iterator[None]:
    """Pass Ctrl-C and the `ending_signals` to `handler`; then undo any handler set meanwhile."""
    before = {}
    if threading.current_thread() is threading.main_thread():
        for number in (signal.SIGINT, *ending_signals()):
            before[number] = signal.signal(number, lambda caught, _: handler(caught))
    try:
        yield
    finally:
        for number, previous in before.items():
            signal.signal(number, signal.SIG_DFL if previous is None else previous)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C and the `ending_signals` until the block ends."""
    held: list[int] = []
    try:
        with _handling_signals(held.append):
            yield
    finally:
        if held:
            signal.raise_signal(held[0])


@contextmanager
def stop_on_signals() -> Iterator[threading.Event]:
    """An event that any such signal sets. A later Ctrl-C raises KeyboardInterrupt as usual."""
    stop = threading.Event()
    times: list[float] = []

    def handle(number: int) -> None:
        times.append(time.monotonic())
        if len(times) == 1:
            stop.set()
        elif number == signal.SIGINT and times[-1] > times[0] + ECHO_SECONDS:
            raise KeyboardInterrupt

    with _handling_signals(handle):
        yield stop

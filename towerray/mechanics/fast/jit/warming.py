"""Find the kernels that some work lacks, and compile them side by side in other processes."""

import hashlib
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np
from filelock import FileLock, Timeout
from numba.core.event import Event, Listener, install_listener

from towerray.mechanics.fast.jit.dispatchers import Kernel, diversion
from towerray.mechanics.fast.jit.kernels import cache_root, has_shared_cache
from towerray.processes import python_command, python_path

Lacking = dict[Kernel, set[tuple[Any, ...]]]  # with the signatures to compile
MOST_COMPILERS = 4  # with more, the largest kernel alone sets the time
MOST_SKIPPED_CALLS = 1_000  # work that sees only made-up results may never end
POLL_SECONDS = 0.05


class _NotCached(Exception):
    pass


class _RefuseToCompile(Listener):
    def on_start(self, event: Event) -> None:
        """Stop a compilation that a rehearsal would begin."""
        if diversion.call:  # other threads may compile
            raise _NotCached

    def on_end(self, event: Event) -> None:
        """Do nothing; a listener must have this method."""
        pass


def lacking_kernels(work: Callable[[], object]) -> Lacking:
    """Rehearse `work` without compiling, and return the kernels that the cache does not hold.

    From the first of those on, no kernel is run and each call returns 1. That may lead the work
    astray, so the answer may be incomplete; but it is empty only if nothing is lacking.
    """
    lacking: Lacking = {}
    skipped = 0

    def rehearse(kernel: Kernel, arguments: tuple[Any, ...]) -> Any:
        nonlocal skipped
        try:
            if not lacking:
                return kernel.entry(*arguments)
            kernel.entry.compile(kernel.signature(arguments))
        except _NotCached:
            lacking.setdefault(kernel, set()).add(kernel.signature(arguments))
        skipped += 1
        if skipped > MOST_SKIPPED_CALLS:
            raise _NotCached
        return 1

    diversion.call = rehearse
    try:
        with install_listener("numba:compile", _RefuseToCompile()), np.errstate(all="ignore"):
            work()
    except Exception:
        if not lacking:
            raise
    finally:
        diversion.call = None
    return lacking


def compile_kernels(work: Callable[[], object], cpus: int, cancelled: threading.Event) -> None:
    """Do `work`, having first compiled its kernels on up to `cpus` CPUs.

    Whatever the other processes fail to put in the cache is compiled here, as `work` calls it.
    Raises CancelledError soon after `cancelled` is set.
    """
    with _alone_on_this_node(cancelled), ExitStack() as stack:
        compilers: list[subprocess.Popen[bytes]] = []
        tried: list[Lacking] = []
        while has_shared_cache():
            lacking = lacking_kernels(work)
            if not lacking or lacking in tried:
                break
            tried.append(lacking)
            while len(compilers) < min(cpus, len(lacking), MOST_COMPILERS):
                compilers.append(stack.enter_context(_compiler()))
            _share_out(lacking, compilers, cancelled)
        work()


def _share_out(
    lacking: Lacking, compilers: list[subprocess.Popen[bytes]], cancelled: threading.Event
) -> None:
    """One kernel goes to one process, since its signatures share an index file in the cache."""
    orders: SimpleQueue[Any] = SimpleQueue()
    for kernel, signatures in lacking.items():
        orders.put((*kernel.address, signatures))

    def feed(compiler: subprocess.Popen[bytes]) -> None:
        assert compiler.stdin and compiler.stdout
        with suppress(Empty, OSError, ValueError):
            while True:
                compiler.stdin.write(pickle.dumps(orders.get_nowait()))
                compiler.stdin.flush()
                if not compiler.stdout.readline():
                    return

    feeders = [threading.Thread(target=feed, args=(each,), daemon=True) for each in compilers]
    for feeder in feeders:
        feeder.start()
    while any(feeder.is_alive() for feeder in feeders):
        if cancelled.wait(POLL_SECONDS):
            raise CancelledError


@contextmanager
def _compiler() -> Iterator[subprocess.Popen[bytes]]:
    with (
        suppress(BrokenPipeError),
        subprocess.Popen(
            python_command(__name__, "_serve()"),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | python_path(),
        ) as process,
    ):
        try:
            yield process
        finally:
            process.kill()


def _serve() -> None:
    """Compile what comes on standard input, and end at once when its sender does."""
    orders: SimpleQueue[Any] = SimpleQueue()

    def listen() -> None:
        try:
            while True:
                orders.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    try:
        while True:
            module, name, signatures = orders.get()
            for signature in signatures:
                getattr(import_module(module), name).entry.compile(signature)
            print(flush=True)
    finally:
        os._exit(1)


@contextmanager
def _alone_on_this_node(cancelled: threading.Event) -> Iterator[None]:
    """Numba's cache has no lock, so one process fills it while the others wait to read it."""
    installation = hashlib.sha256(__file__.encode()).hexdigest()[:16]
    lock = FileLock(cache_root() / f"{installation}.lock")
    with ExitStack() as stack:
        with suppress(OSError, NotImplementedError):  # a cache that cannot be written or locked
            while not (lock.is_locked or cancelled.is_set()):
                with suppress(Timeout):
                    stack.enter_context(lock.acquire(POLL_SECONDS))
        if cancelled.is_set():
            raise CancelledError
        yield

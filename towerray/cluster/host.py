"""A private Ray whose driver is a child process, the host, which passes calls on to the actors.

The caller therefore never imports Ray, waits for it or lends it its own environment, and it can
end Ray at any moment, even half started. The two exchange pickles over the host's standard streams.
"""

import os
import pickle
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from towerray.cluster.handles import Handle, WorkerLost
from towerray.cluster.private import end_family, private_environment, private_home
from towerray.common.processes import python_command

LOG_NAME = "host.log"


class HostedActors:
    """`Actors`. Ray starts when the first is asked for, and calls wait in line until it is up."""

    errors: tuple[type[Exception], ...] = ()

    def __init__(self, cpus: int) -> None:
        self.failure: str | None = None
        self._cpus = cpus
        self._host: subprocess.Popen[bytes] | None = None
        self._numbers = count()
        self._orders: SimpleQueue[Any] = SimpleQueue()
        self._answers: dict[int, Future[Any]] = {}
        self._lock = threading.Lock()

    def chain_actor(self, cpus: int) -> Handle:
        return self._new_actor("chain_actor", cpus)

    def hypothesis_actor(self) -> Handle:
        return self._new_actor("hypothesis_actor")

    def close(self) -> None:
        """End every process of this Ray, and remove its folder."""
        if self._host:
            end_family(self._host.pid)
            self._host.wait()
            self._host = None
            self._orders.put(None)
            shutil.rmtree(self._home, ignore_errors=True)

    def order(self, actor: int, verb: str, *arguments: Any) -> Future[Any]:
        """Have the host start, call or kill an actor. Only a call is answered."""
        answer: Future[Any] = Future()
        with self._lock:
            number = next(self._numbers)
            if self.failure:
                answer.set_exception(WorkerLost(self.failure))
            elif verb == "call":
                self._answers[number] = answer
            self._orders.put((number, actor, verb, pickle.dumps(arguments)))
        return answer

    def _new_actor(self, kind: str, *arguments: Any) -> Handle:
        if not (self._host or self.failure):
            try:
                self._start()
            except OSError as error:
                self._fail(str(error))
        actor = next(self._numbers)
        self.order(actor, kind, *arguments)
        return _HostedHandle(self, actor)

    def _start(self) -> None:
        self._home = private_home()
        with (self._home / LOG_NAME).open("wb") as log:
            self._host = subprocess.Popen(
                python_command(__name__, f"_serve({self._cpus})"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=self._home,
                env=os.environ | private_environment(self._home),
                start_new_session=True,  # out of reach of Ctrl-C, and marked as one family
            )
        _in_background(_send, self._orders, self._host.stdin)
        _in_background(self._listen, self._host.stdout)

    def _listen(self, stream: IO[bytes]) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), stream:
            while True:
                number, has_failed, payload = pickle.load(stream)
                answer = self._answers.pop(number)
                try:
                    (answer.set_exception if has_failed else answer.set_result)(
                        pickle.loads(payload)
                    )
                except Exception as error:  # an exception that cannot be rebuilt here
                    answer.set_exception(error)
        last_words = []
        with suppress(OSError):
            last_words = (self._home / LOG_NAME).read_text(errors="replace").strip().splitlines()
        self._fail(last_words[-1].strip() if last_words else "its driver was killed")

    def _fail(self, reason: str) -> None:
        with self._lock:
            self.failure = reason
            while self._answers:
                self._answers.popitem()[1].set_exception(WorkerLost(reason))


class _HostedHandle:
    def __init__(self, host: HostedActors, actor: int) -> None:
        self._host, self._actor = host, actor

    def call(self, method: str, *arguments: Any) -> Future[Any]:
        return self._host.order(self._actor, "call", method, *arguments)

    def kill(self) -> None:
        self._host.order(self._actor, "kill")


def _in_background(function: Callable[..., None], *arguments: Any) -> None:
    threading.Thread(target=function, args=arguments, daemon=True).start()


def _send(messages: SimpleQueue[Any], stream: IO[bytes]) -> None:
    """In a thread, so that a reader that is slow or frozen holds up nothing else."""
    with suppress(OSError), stream:
        while message := messages.get():
            pickle.dump(message, stream)
            stream.flush()


def _serve(cpus: int) -> None:
    """The host: start Ray in the current folder, and obey until the caller ends it or dies."""
    home = Path.cwd()
    orders: SimpleQueue[Any] = SimpleQueue()
    answers: SimpleQueue[Any] = SimpleQueue()
    # Ray's processes must not inherit the pipes, nor may what Ray prints get into them.
    _in_background(_receive, os.fdopen(os.dup(0), "rb"), orders, home)
    _in_background(_send, answers, os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    try:
        _obey(home, cpus, orders, answers)
    except Exception as error:
        print(" ".join(str(error).split()), file=sys.stderr, flush=True)
    finally:
        os._exit(1)


def _receive(stream: IO[bytes], orders: SimpleQueue[Any], home: Path) -> None:
    try:
        while True:
            orders.put(pickle.load(stream))
    finally:  # the caller was killed
        end_family(os.getpid())
        shutil.rmtree(home, ignore_errors=True)
        os._exit(1)


def _obey(home: Path, cpus: int, orders: SimpleQueue[Any], answers: SimpleQueue[Any]) -> None:
    from towerray.cluster.runtime import start_ray

    start_ray(home, cpus)
    from towerray.cluster.actors import JoinedActors

    def pass_on(number: int, done: Future[Any]) -> None:
        error = done.exception()
        try:
            payload = pickle.dumps(error or done.result())
        except Exception as unsent:
            payload = pickle.dumps(error := RuntimeError(repr(error or unsent)))
        answers.put((number, error is not None, payload))

    actors = JoinedActors()
    handles: dict[int, Handle] = {}
    while True:
        number, actor, verb, payload = orders.get()
        arguments = pickle.loads(payload)
        if verb == "call":
            handles[actor].call(*arguments).add_done_callback(partial(pass_on, number))
        elif verb == "kill":
            handles[actor].kill()
        else:
            handles[actor] = getattr(actors, verb)(*arguments)

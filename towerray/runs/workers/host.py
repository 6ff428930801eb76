"""A Ray whose driver is a child process, the host, which passes calls on to the actors.

Ray ends its driver when the head or the node dies, and the caller outlives that. Nor does it wait
for Ray or lend it its own environment, and it can end a private Ray at any moment, even half
started. The two exchange pickles over the host's standard streams.
"""

import os
import pickle
import subprocess
import threading
import traceback
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import ExitStack, suppress
from functools import partial
from itertools import count
from pathlib import Path
from queue import SimpleQueue
from typing import IO, Any

from towerray.processes import python_command, python_path
from towerray.runs.workers.handles import Actors, Handle, WorkerLost
from towerray.runs.workers.private import (
    START_ATTEMPTS,
    end_session,
    keep_logs,
    private_environment,
    private_home,
    remove_home,
)

LOG_NAME = "host.log"
LAST_WORDS_NAME = "error.log"
UP = "up"  # the first message of the host


class HostedActors:
    """`Actors` of the cluster at `head`, or else of a private Ray with so many `cpus`.

    The host starts at the latest when the first is asked for. Calls wait until it is up.
    """

    errors: tuple[type[Exception], ...] = ()

    def __init__(self, cpus: int = 0, head: str | None = None) -> None:
        self.failure: str | None = None
        self._cpus, self._head = cpus, head
        self._host: subprocess.Popen[bytes] | None = None
        self._home: Path | None = None
        self._attempts = 0
        self._was_up = False
        self._numbers = count()
        self._orders: SimpleQueue[Any] = SimpleQueue()
        self._answers: dict[int, Future[Any]] = {}
        self._lock = threading.Lock()

    def chain_actor(self, cpus: int) -> Handle:
        """Have the host start a chain actor."""
        return self._new_actor("chain_actor", cpus)

    def load_case_actor(self, node: str) -> Handle:
        """Have the host start a load-case actor."""
        return self._new_actor("load_case_actor", node)

    def sharing(self) -> Handle:
        """Have the host start a `Sharing`."""
        return self._new_actor("sharing")

    def start(self) -> None:
        """Start the host, unless it runs or has failed. This does not wait for Ray."""
        if self._host or self.failure:
            return
        try:
            self._start()
        except OSError as error:
            self._fail(str(error))

    def retry(self) -> bool:
        """On a busy machine Ray may time out as it starts, and start well the next time."""
        self.close()
        if self._head or self._was_up or self._attempts >= START_ATTEMPTS:
            return False
        self.failure, self._orders = None, SimpleQueue()
        return True

    def close(self) -> None:
        """End the host and every process that it has started, and remove its folder."""
        host, self._host = self._host, None
        if host:
            end_session(host.pid)
            host.wait()
            self._orders.put(None)
        if self._home:
            remove_home(self._home)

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
        self.start()
        actor = next(self._numbers)
        self.order(actor, kind, *arguments)
        return _HostedHandle(self, actor)

    def _start(self) -> None:
        self._attempts += 1
        self._home = home = private_home()
        if self._head:
            folder, variables = None, python_path()
        else:
            folder, variables = home, private_environment(home)
        with (home / LOG_NAME).open("wb") as log:
            self._host = subprocess.Popen(
                python_command(__name__, f"_serve({str(home)!r}, {self._cpus}, {self._head!r})"),
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=log,
                cwd=folder,
                env=os.environ | variables,
                # Out of reach of Ctrl-C, and marked as one session; each system ignores the other.
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        _in_background(_send, self._orders, self._host.stdin)
        _in_background(self._listen, self._host.stdout, home)

    def _listen(self, stream: IO[bytes], home: Path) -> None:
        with suppress(EOFError, OSError, pickle.UnpicklingError), stream:
            self._was_up = pickle.load(stream) == UP
            while True:
                number, has_failed, payload = pickle.load(stream)
                _settle(self._answers.pop(number), has_failed, payload)
        if self._host:
            self._fail(_cause_of_death(home))
        else:
            self._fail("it was closed")

    def _fail(self, reason: str) -> None:
        with self._lock:
            self.failure = reason
            while self._answers:
                self._answers.popitem()[1].set_exception(WorkerLost(reason))


def _settle(answer: Future[Any], has_failed: bool, payload: bytes) -> None:
    try:
        value = pickle.loads(payload)
    except Exception as error:  # an exception that cannot be rebuilt here
        value, has_failed = error, True
    if has_failed:
        answer.set_exception(value)
    else:
        answer.set_result(value)


def _cause_of_death(home: Path) -> str:
    cause = "its driver ended, as it does when its node or the head dies"
    with suppress(OSError):
        cause = (home / LAST_WORDS_NAME).read_text(encoding="utf-8")
    logs = keep_logs(home)
    if logs:
        return f"{cause}; its logs are in {logs}"
    return cause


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
        for message in iter(messages.get, None):
            pickle.dump(message, stream)
            stream.flush()


def _serve(folder: str, cpus: int, head: str | None) -> None:
    """The host: start or join Ray, and obey until the caller ends it or dies."""
    home = Path(folder)
    orders: SimpleQueue[Any] = SimpleQueue()
    answers: SimpleQueue[Any] = SimpleQueue()
    # Ray's processes must not inherit the pipes, nor may what Ray prints get into them.
    _in_background(_receive, os.fdopen(os.dup(0), "rb"), orders, home)
    _in_background(_send, answers, os.fdopen(os.dup(1), "wb"))
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    joined = ExitStack()  # never left: leaving a dead cluster takes minutes
    try:
        _obey(_driven_actors(joined, home, cpus, head), orders, answers)
    except Exception as error:
        traceback.print_exc()
        (home / LAST_WORDS_NAME).write_text(" ".join(str(error).split()), encoding="utf-8")
    finally:
        os._exit(1)


def _receive(stream: IO[bytes], orders: SimpleQueue[Any], home: Path) -> None:
    try:
        while True:
            orders.put(pickle.load(stream))
    finally:  # the caller was killed
        end_session(os.getpid())
        os.chdir(home.anchor)  # Windows does not remove a folder that is in use
        remove_home(home)
        os._exit(1)


def _driven_actors(joined: ExitStack, home: Path, cpus: int, head: str | None) -> Actors:
    from towerray.runs.workers.actors import JoinedActors, cluster_actors

    if head:
        from towerray.runs.workers.connection import joined_ray

        joined.enter_context(joined_ray(head))
        return cluster_actors()
    from towerray.runs.workers.runtime import start_ray

    start_ray(home, cpus)
    return JoinedActors()


def _obey(actors: Actors, orders: SimpleQueue[Any], answers: SimpleQueue[Any]) -> None:
    def pass_on(number: int, done: Future[Any]) -> None:
        error = done.exception()
        try:
            payload = pickle.dumps(error or done.result())
        except Exception as unsent:
            error = RuntimeError(repr(error or unsent))
            payload = pickle.dumps(error)
        answers.put((number, error is not None, payload))

    answers.put(UP)
    handles: dict[int, Handle] = {}
    while True:
        number, actor, verb, payload = orders.get()
        arguments = pickle.loads(payload)
        if verb == "call":
            handles[actor].call(*arguments).add_done_callback(partial(pass_on, number))
        elif verb != "kill":
            handles[actor] = getattr(actors, verb)(*arguments)
        elif actor in handles:  # or else it was one of an earlier host
            handles[actor].kill()

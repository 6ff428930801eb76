"""Joining a running cluster. Ray would retry a bad address for minutes, so it is tried first."""

import json
import logging
import os
import platform
import socket
import subprocess
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple
from urllib.parse import urlsplit

import psutil
import ray
from ray.exceptions import AuthenticationError

from towerray.errors import InputError, RunError
from towerray.processes import python_command, python_path
from towerray.runs.workers.access import ANSWER_SECONDS, CONNECT_SECONDS, refused_token
from towerray.runs.workers.internals import Private, require_known_ray
from towerray.runs.workers.process import uninterrupted
from towerray.runs.workers.runtime import plain_driver

HEAD_PORT = 6379


class Cluster(NamedTuple):
    """A running Ray that this process can join."""

    head: str  # HOST:PORT
    cpus: int  # when this process first asked


def reach(address: str) -> Cluster:
    """The cluster at `address`, once it is known that this process can join it."""
    require_known_ray()
    head = _head(address)
    try:
        socket.create_connection(_host_and_port(head), CONNECT_SECONDS).close()
    except OSError as error:
        raise RunError(
            f"cannot reach a Ray cluster at {head}: {error.strerror or 'no answer'}; "
            "check the address, and that the head is running"
        ) from None
    return Cluster(head, _require_match(head))


@contextmanager
def joined_ray(address: str) -> Iterator[None]:
    """Make this process a driver of the cluster at `address`, for a block."""
    head = reach(address).head
    try:
        with uninterrupted(), plain_driver():
            try:
                ray.init(address=head, log_to_driver=False, logging_level=logging.ERROR)
            except Exception as error:
                raise RunError(f"cannot join the cluster at {head}: {error}") from error
        yield
    finally:
        with uninterrupted():
            ray.shutdown()


def _head(address: str) -> str:
    if address == "auto":
        try:
            return str(Private.FIND_HEAD("auto"))
        except (ConnectionError, ValueError):
            raise RunError(
                "--address auto: no Ray cluster runs on this machine; give the head's HOST:PORT"
            ) from None
    if "://" in address or "@" in address:
        raise InputError(
            "--address: got a URL; on a node of the cluster give the head's HOST:PORT, "
            "and from anywhere else use `towerray submit`"
        )
    host, port = _host_and_port(address)
    if ":" in host:  # IPv6
        host = f"[{host}]"
    return f"{host}:{port}"


def _host_and_port(address: str) -> tuple[str, int]:
    try:
        parts = urlsplit(f"//{address}")
        if parts.hostname and parts.hostname.encode("idna") and not parts.path:
            return parts.hostname, parts.port or HEAD_PORT
    except ValueError:
        pass
    raise InputError(f"--address: got {address!r}; give HOST:PORT, such as head:6379, or auto")


@cache
def _require_match(head: str) -> int:
    """Return its CPUs. Another process asks, as Ray's client cannot be timed out or silenced."""
    try:
        asked = subprocess.run(
            python_command(__name__, f"_describe({head!r})"),
            capture_output=True,
            timeout=ANSWER_SECONDS,
            env=os.environ | python_path(),
        )
        cluster = json.loads(asked.stdout.splitlines()[-1])
    except (subprocess.TimeoutExpired, IndexError, ValueError):
        raise RunError(
            f"{head} does not answer as the head of a Ray {ray.__version__} cluster; "
            f"give the port of `ray start --head`, by default {HEAD_PORT}, not the dashboard's"
        ) from None
    if cluster is None:
        raise refused_token(head, "; before Ray 2.61, also set RAY_AUTH_MODE=token")
    theirs = cluster["ray_version"], cluster["python_version"]
    ours = ray.__version__, platform.python_version()
    lenient = os.environ.get("RAY_DEFAULT_PYTHON_VERSION_MATCH_LEVEL") == "minor"
    if theirs[0] != ours[0] or (theirs[1] != ours[1] and not lenient):
        both = "Ray {} on Python {}"
        raise RunError(
            f"the cluster at {head} runs {both.format(*theirs)}, and this is {both.format(*ours)}; "
            "install the same versions here, or use `towerray submit`"
        )
    if not cluster["has_local_node"]:
        raise RunError(
            f"this machine is not a node of the cluster at {head}; use `towerray submit`, "
            f"or first join it with `ray start --address {head} --num-cpus 0`"
        )
    return int(cluster["cpus"])


def _describe(head: str) -> None:
    """Print the cluster's versions as JSON, or null without a token that it accepts."""
    try:
        Private.REQUIRE_TOKEN(create_token_if_missing=False)  # or the client would abort
        client = Private.HEAD_CLIENT(address=head)
        cluster = json.loads(client.internal_kv_get(b"CLUSTER_METADATA", b"cluster"))
    except AuthenticationError:
        print("null")
        return
    nodes = client.get_all_node_info().items()
    alive = {node.hex(): info for node, info in nodes if info.state == info.ALIVE}
    cluster["has_local_node"] = _runs_here(alive)
    cluster["cpus"] = sum(info.resources_total.get("CPU", 0) for info in alive.values())
    print(json.dumps(cluster))


def _runs_here(nodes: Iterable[str]) -> bool:
    """Whether one of these nodes is on this machine. A raylet is given its id as it starts."""
    marks = {f"--node_id={node}" for node in nodes}
    commands = (process.info["cmdline"] or () for process in psutil.process_iter(["cmdline"]))
    return any(marks.intersection(command) for command in commands)

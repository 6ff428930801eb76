"""The folder, environment and processes of a private Ray. Nothing here imports Ray."""

import os
import secrets
import shutil
import site
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil

from towerray.files.locks import lock_folder
from towerray.mechanics.fast.jit.kernels import cache_root
from towerray.processes import python_path
from towerray.runs.workers.process import ONE_THREAD

LOOPBACK = "127.0.0.1,localhost,::1"
LONGEST_TEMPORARY_PATH = 20  # with what Ray appends, a socket's path must fit in 103 bytes
DYING_SECONDS = 5  # a process that waits for a disk may outlast SIGKILL
SHORT_ROOTS = ("/tmp", "/var/tmp") if os.name == "posix" else ()  # Windows has no such sockets
MARK_NAME = "made-by-towerray"
LOGS_KEPT = 6
START_ATTEMPTS = 3

_held: dict[Path, ExitStack] = {}  # the locks on this process's folders


def private_home() -> Path:
    """Make a temporary folder for one Ray, and clear those of dead runs. The caller removes it."""
    root = _temporary_root()
    _clear_stale_homes(root)
    home = Path(tempfile.mkdtemp(prefix="tr-", dir=root))
    with suppress(OSError):  # without a lock it gets no mark, and is never taken for stale
        _held[home] = lock_folder(home)
        (home / MARK_NAME).touch()
    return home


def remove_home(home: Path) -> None:
    """Unlock and delete a folder that `private_home` made."""
    _held.pop(home, ExitStack()).close()
    shutil.rmtree(home, ignore_errors=True)


def keep_logs(home: Path) -> Path | None:
    """Copy the logs of a Ray that failed to where they outlast its folder."""
    kept = cache_root().absolute() / "ray-logs" / home.name
    try:
        kept.mkdir(parents=True)
        for log in (*home.glob("*.log"), *home.glob("session_2*/logs/*.*")):
            shutil.copy(log, kept)
    except OSError:
        return None
    with suppress(OSError):  # another run may be doing the same
        for old in sorted(kept.parent.iterdir(), key=os.path.getmtime)[:-LOGS_KEPT]:
            shutil.rmtree(old)
    return kept


def _temporary_root() -> Path:
    """The usual one, unless it is too long for Ray's sockets and the system has a short one."""
    usual = tempfile.gettempdir()
    if len(os.fsencode(usual)) > LONGEST_TEMPORARY_PATH:
        for short in SHORT_ROOTS:
            if os.access(short, os.W_OK | os.X_OK):
                return Path(short)
    return Path(usual)


def _clear_stale_homes(root: Path) -> None:
    """A folder is locked before it is marked, so a marked one that is free has lost its owner."""
    for home in [home for home in list(_held) if not home.exists()]:
        remove_home(home)
    for home in root.glob("tr-*"):
        with suppress(OSError):
            if (home / MARK_NAME).exists() and not home.is_symlink():
                lock_folder(home).close()
                shutil.rmtree(home)


def private_environment(home: Path) -> dict[str, str]:
    """What Ray's processes inherit. They get `home` as their own, with a fresh token in it."""
    # A second guard: Ray does not probe for a cloud when it finds this file.
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    (home / "token").write_text(secrets.token_hex(32))
    return (
        ONE_THREAD
        | python_path()
        | {
            "HOME": str(home),
            "USERPROFILE": str(home),  # the same, on Windows
            "PYTHONUSERBASE": site.getuserbase(),
            "TOWERRAY_CACHE": str(cache_root().absolute()),
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # selects loopback, on Linux too
            "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",
            "RAY_AUTH_TOKEN_PATH": str(home / "token"),
            "RAY_USAGE_STATS_ENABLED": "0",
            # At Ray's own 15, any other busy program would leave the search a thirtieth of a CPU.
            "RAY_worker_niceness": os.environ.get("RAY_worker_niceness", "0"),  # noqa: SIM112
            "RAY_DISABLE_DOCKER_CPU_WARNING": "1",
            # Ray's services would otherwise call each other through the user's web proxy.
            "no_proxy": LOOPBACK,
            "no_grpc_proxy": LOOPBACK,
        }
    )


def end_session(leader: int) -> None:
    """Kill a process that leads a session, and all that it has started, but never this process."""
    deadline = time.monotonic() + DYING_SECONDS
    # Again and again, since one of them may have been starting another.
    while time.monotonic() < deadline:
        processes = _descendants(leader)
        if not processes:
            return
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        time.sleep(0.005)


def is_alive(process: psutil.Process) -> bool:
    """Whether a process runs, and is no zombie."""
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def _descendants(leader: int) -> list[psutil.Process]:
    """A process and its descendants; where there are sessions, its orphans as well."""
    found = []
    with suppress(psutil.NoSuchProcess):
        found.append(psutil.Process(leader))
        found += found[0].children(recursive=True)
    if hasattr(os, "getsid"):
        for pid in psutil.pids():
            with suppress(OSError, psutil.NoSuchProcess):
                if pid and os.getsid(pid) == leader:
                    found.append(psutil.Process(pid))
    return [process for process in found if process.pid != os.getpid() and is_alive(process)]

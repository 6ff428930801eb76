"""How a job gets towerray's own code, and the commands that start it on the head."""

import shlex
import sys
from importlib.metadata import distribution

from towerray.runs.jobs.selector import COPY_FOLDER
from towerray.runs.workers.code import code_files

NO_PYTHON = 127  # as the shell exits when it lacks a command
IS_RAYS_PYTHON = (
    "import sys, importlib.util; "
    "sys.exit(sys.version_info < (3, 11) or not importlib.util.find_spec('ray'))"
)


def shipped_files() -> dict[str, bytes]:
    """A folder for the job's import path, with the selector, the code and its metadata."""
    code, installed = code_files(), distribution("towerray")
    info = f"{COPY_FOLDER}/towerray-{installed.version}.dist-info"
    metadata = installed.read_text("METADATA") or installed.read_text("PKG-INFO") or ""
    return {
        "towerray.py": code["runs/jobs/selector.py"],
        f"{info}/METADATA": metadata.encode(),
        f"{info}/entry_points.txt": (installed.read_text("entry_points.txt") or "").encode(),
    } | {f"{COPY_FOLDER}/towerray/{name}": content for name, content in code.items()}


def head_command(function: str, *arguments: str) -> str:
    """The shell command that calls a function of `head.py`, in the Python that has Ray.

    Ray started from an environment that was not activated lacks it on PATH, so ours is tried too.
    """
    call = f"from towerray.runs.jobs import head; head.{function}()"
    return (
        f"for python in python python3 {shlex.quote(sys.executable)}; do "
        f'"$python" -c {shlex.quote(IS_RAYS_PYTHON)} 2>/dev/null && '
        f'exec "$python" {shlex.join(["-P", "-c", call, *arguments])}; done; exit {NO_PYTHON}'
    )

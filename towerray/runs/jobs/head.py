"""What a job runs on the head, where only Ray and its own dependencies are sure to be installed."""

import os
import platform
import signal
import sys
import time
from importlib.metadata import PackageNotFoundError, distribution, version
from typing import NoReturn

from packaging.requirements import Requirement

from towerray.runs.job import job_folder
from towerray.runs.jobs.archive import pack

FETCH_SECONDS = 120
FAILED = 3


def dependencies() -> list[Requirement]:
    """What towerray needs beside Ray, which must stay the cluster's own."""
    listed = map(Requirement, distribution("towerray").requires or ())
    return [each for each in listed if each.name != "ray" and not each.marker]


def run_command() -> None:
    """Run the towerray command of this process's arguments, if the head has all that it needs."""
    lacking = [str(each) for each in dependencies() if not _is_met(each)]
    if lacking:
        _fail(
            f"{sys.executable} on {platform.node()} lacks {', '.join(lacking)}; "
            "install them on every node, or submit with --install-dependencies"
        )
    (command,) = distribution("towerray").entry_points.select(name="towerray")
    command.load()()


def lend_folder() -> None:
    """Print the folder of the job in the first argument, and erase it from the log once read.

    Ray keeps every log until the cluster ends. The reader stops this job when it has its copy.
    """
    folder = job_folder(sys.argv[1])
    if not folder.is_dir():
        _fail(f"its node has no folder {folder}; see `towerray logs {sys.argv[1]}`")
    signal.signal(signal.SIGTERM, lambda *_: sys.exit())
    try:
        print(pack(folder), end="", flush=True)
        time.sleep(FETCH_SECONDS)
    finally:
        os.ftruncate(sys.stdout.fileno(), 0)


def _is_met(requirement: Requirement) -> bool:
    try:
        return requirement.specifier.contains(version(requirement.name), prereleases=True)
    except PackageNotFoundError:
        return False


def _fail(message: str) -> NoReturn:
    print(f"Error: {message}", file=sys.stderr)
    sys.exit(FAILED)

"""A run that was sent to a cluster."""

import os
import re
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, ClassVar

from towerray.errors import InputError
from towerray.files.atomic import FORMAT

ACCEPTED = "The job's folder is"  # in its log, once the head has found that it can run it
# How a job that found no feasible design exits. Not 1, with which a dying Ray ends a driver too.
INFEASIBLE_EXIT = 10


@dataclass(frozen=True)
class Job:
    """A run or a study on a cluster, as it stood when it was asked about."""

    LATEST_LINES: ClassVar[int] = 6

    id: str
    problem: str
    state: str  # pending, running, finished, infeasible, stopped or failed
    seconds: float  # since it was submitted, or until it ended
    latest: tuple[str, ...]  # the last lines of its log
    failure: str | None = None  # why it failed, and what to do

    @property
    def ended(self) -> bool:
        """Whether the job is neither pending nor running."""
        return self.state not in ("pending", "running")

    def as_dict(self) -> dict[str, Any]:
        """What `status --json` prints."""
        return {"format": FORMAT, **asdict(self), "ended": self.ended}


def job_folder(job: str) -> Path:
    """Where the node that runs a job keeps its folder, which outlasts Ray."""
    if not re.fullmatch(r"[A-Za-z0-9-]+", job):
        raise InputError(f"{job!r} is not the name of a job; see `towerray status`")
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    return Path(os.environ.get("TOWERRAY_JOBS") or data / "towerray" / "jobs") / job

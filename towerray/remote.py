"""The functions of the API that send a run to a cluster, and look after it there."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from towerray.api import PathLike, Source, start_and_settings
from towerray.errors import InputError
from towerray.results.folder import RunFolder
from towerray.results.job import Job
from towerray.results.parcel import open_parcel, unpack
from towerray.results.plan import Plan
from towerray.results.settings import Settings

if TYPE_CHECKING:
    from towerray.cluster.jobs import Jobs


def submit(problem: Source, *, address: str | None = None, **settings: Any) -> Job:
    """Start a run as a job, with the search settings of `optimize`; return once it has started.

    In place of a problem, a run folder carries on from its checkpoints.
    """
    if unknown := settings.keys() - Settings.model_fields.keys():
        raise TypeError(f"submit() got an unexpected keyword argument {min(unknown)!r}")
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as new_folder:
        if isinstance(problem, str | os.PathLike) and Path(problem, "run.json").exists():
            if any(value not in (None, {}) for value in settings.values()):
                raise InputError(f"{problem} is a run, with settings of its own; leave them out")
            plan = Plan.load(Path(problem))
        else:
            start, resolved = start_and_settings(problem, **settings)
            plan = Plan.create(start, resolved, Path(new_folder), overwrite=False)
        return _jobs(address).submit(plan.folder.path, plan.start.problem.name, Path(scratch))


def jobs(*, address: str | None = None) -> list[Job]:
    """Every towerray job of a cluster, oldest first, without the lines of their logs."""
    return _jobs(address).list()


def status(job: str, *, address: str | None = None) -> Job:
    """How a job stands."""
    return _jobs(address).status(job)


def logs(
    job: str, *, address: str | None = None, follow: Callable[[str], None] | None = None
) -> str:
    """What a job has printed. With `follow`, pass it each new piece until the job ends."""
    cluster = _jobs(address)
    if follow:
        for piece in cluster.follow(job):
            follow(piece)
    return cluster.logs(job)


def stop(job: str, *, address: str | None = None) -> Job:
    """End a job, and wait until it has confirmed and saved its best design so far."""
    return _jobs(address).stop(job)


def fetch(
    job: str, *, address: str | None = None, out: PathLike | None = None, overwrite: bool = False
) -> Path:
    """Copy a job's folder as it stands to `out`, by default runs/JOB, and return the path."""
    files = open_parcel(_jobs(address).fetch(job))
    folder = RunFolder.claim(Path("runs", job) if out is None else Path(out), job, overwrite)
    unpack(files, folder.path)
    return folder.path


def _jobs(address: str | None) -> Jobs:
    from towerray.cluster.jobs import Jobs

    return Jobs(address)

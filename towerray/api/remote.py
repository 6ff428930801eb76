"""The functions of the API that send a run to a cluster, and look after it there."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from towerray.api.arguments import (
    PathLike,
    Source,
    problem_and_study_plan,
    run_options,
    start_and_settings,
)
from towerray.errors import InputError
from towerray.runs.archive import open_archive, unpack
from towerray.runs.folder import RunFolder
from towerray.runs.job import Job
from towerray.runs.plan import Plan
from towerray.studies.folder import StoredStudy, StudyFolder, is_study

if TYPE_CHECKING:
    from towerray.cluster.jobs import Jobs


def submit(
    problem: Source,
    *,
    address: str | None = None,
    seeds: int | None = None,
    chains: int | None = None,
    seed: int | None = None,
    steps: int | None = None,
    time_limit: float | None = None,
    method: str | Sequence[str] | None = None,
    temperatures: Sequence[float] | None = None,
    parameters: Mapping[str, float] | None = None,
    workers: int | None = None,
    analysis: str | None = None,
) -> Job:
    """Start a run as a job, with the search settings of `optimize`; return once it has started.

    With `seeds` it is a study. In place of a problem, the folder of a run or a study carries on.
    """
    settings = run_options(locals())
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as new_folder:
        if isinstance(problem, str | os.PathLike) and _holds_results(Path(problem)):
            if any(value not in (None, {}) for value in (seeds, *settings.values())):
                raise InputError(f"{problem} is a folder, with settings of its own; leave them out")
            folder, name = Path(problem), _load(Path(problem))
        else:
            folder, name = Path(new_folder), _create(problem, seeds, settings, Path(new_folder))
        return _jobs(address).submit(folder, name, Path(scratch))


def _holds_results(path: Path) -> bool:
    return is_study(path) or os.path.isfile(RunFolder(path).record_file)


def _load(folder: Path) -> str:
    """Refuse a folder that cannot be carried on, and return the name of its problem."""
    if is_study(folder):
        return StoredStudy.load(folder).problem.name
    return Plan.load(folder).start.problem.name


def _create(problem: Source, seeds: int | None, settings: dict[str, Any], folder: Path) -> str:
    """Make the folder to send, and return the name of its problem."""
    if seeds is None:
        start, resolved = start_and_settings(problem, **settings)
        return Plan.create(start, resolved, folder, overwrite=False).start.problem.name
    compiled, plan = problem_and_study_plan(problem, seeds=seeds, **settings)
    return StoredStudy.create(compiled, plan, folder, overwrite=False).problem.name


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
    files = open_archive(_jobs(address).fetch(job))
    kind = StudyFolder if is_study(files) else RunFolder
    folder = kind.claim(Path("runs", job) if out is None else Path(out), job, overwrite)
    unpack(files, folder.path)
    return folder.path


def _jobs(address: str | None) -> Jobs:
    from towerray.cluster.jobs import Jobs

    return Jobs(address)

"""The functions of the API that send a run to a cluster, and look after it there."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from towerray.api.arguments import PathLike, Source
from towerray.api.run_options import run_options, start_and_settings, start_and_study_plan
from towerray.errors import InputError
from towerray.runs.folder import RunFolder
from towerray.runs.job import Job
from towerray.runs.jobs.archive import open_archive, unpack
from towerray.runs.plan import Plan
from towerray.runs.settings import AUTO, chains_for_cpus, require_count
from towerray.runs.studies.folder import StoredStudy, StudyFolder, is_study

if TYPE_CHECKING:
    from towerray.runs.jobs.submitting import Jobs


def submit(
    problem: Source,
    *,
    address: str | None = None,
    seeds: int | None = None,
    chains: int | Literal["auto"] | None = None,
    seed: int | None = None,
    steps: int | None = None,
    time_limit: float | None = None,
    method: str | Sequence[str] | None = None,
    temperatures: Sequence[float] | None = None,
    parameters: Mapping[str, float] | None = None,
    workers: int | None = None,
    analysis: str | None = None,
    layout: str | None = None,
    install_dependencies: bool = False,
) -> Job:
    """Send a run or a study to a cluster as a job, which outlives this process.

    Nodes that lack this very towerray get its code with the job.

    Parameters
    ----------
    problem : str, path or mapping
        As in `optimize`. Or the folder of a run or a study, which then carries on with its own
        settings.
    address : str, optional
        The URL of the cluster's dashboard. Default: RAY_API_SERVER_ADDRESS, then a URL in
        RAY_ADDRESS, then http://127.0.0.1:8265.
    seeds : int, optional
        Make it a study of so many seeds.
    chains, seed, steps, time_limit, method, temperatures, parameters, workers : optional
        As in `optimize`.
    analysis, layout : optional
        As in `optimize`, or with `seeds` as in `study`. Here `workers` stands for the
        cluster's CPUs, so `chains="auto"` needs it, and it cannot be 0.
    install_dependencies : bool, default False
        Have each node install the packages that towerray needs, with pip, in an environment
        for the job.

    Returns
    -------
    Job
        The job, once it has started, or after 20 s if it is still pending.

    Raises
    ------
    InputError
        The problem or an option is wrong, or a folder is given with settings.
    MechanismError
        The structure can move without straining a member.
    RunError
        The cluster cannot be reached, refuses the token or cannot start the job.

    Examples
    --------
    >>> job = towerray.submit("truss10-size", chains=1, steps=20)
    >>> job.problem
    'truss10-size'
    """
    settings = run_options(locals())
    with tempfile.TemporaryDirectory() as new_folder:
        if isinstance(problem, str | os.PathLike) and _holds_results(Path(problem)):
            if any(value not in (None, {}) for value in (seeds, *settings.values())):
                raise InputError(f"{problem} is a folder, with settings of its own; leave them out")
            folder, name = Path(problem), _load(Path(problem))
        else:
            folder, name = Path(new_folder), _create(problem, seeds, settings, Path(new_folder))
        return _jobs(address).submit(folder, name, install_dependencies)


def _holds_results(path: Path) -> bool:
    return is_study(path) or os.path.isfile(RunFolder(path).record_file)


def _load(folder: Path) -> str:
    """Refuse a folder that cannot be carried on, and return the name of its problem."""
    if is_study(folder):
        return StoredStudy.load(folder).problem.name
    return Plan.load(folder).problem.name


def _create(problem: Source, seeds: int | None, settings: dict[str, Any], folder: Path) -> str:
    """Make the folder to send, and return the name of its problem."""
    workers, chains = settings["workers"], settings["chains"]
    require_count("--workers", workers)
    if chains == AUTO and not workers:
        raise InputError("--chains: auto cannot count a cluster's CPUs from here; add --workers N")
    is_timed_run = seeds is None and settings["time_limit"]
    if workers and (chains == AUTO or (chains is None and is_timed_run)):
        settings = settings | {"chains": chains_for_cpus(workers, is_auto=chains == AUTO)}
    if seeds is None:
        start, resolved = start_and_settings(problem, **settings)
        return Plan.create(start, resolved, folder, overwrite=False).problem.name
    start, plan = start_and_study_plan(problem, seeds=seeds, **settings)
    return StoredStudy.create(start, plan, folder, overwrite=False).problem.name


def jobs(*, address: str | None = None) -> list[Job]:
    """List the towerray jobs of a cluster.

    Parameters
    ----------
    address : str, optional
        As in `submit`.

    Returns
    -------
    list of Job
        Oldest first, without the `latest` lines of their logs.

    Raises
    ------
    InputError
        `address` is not a URL.
    RunError
        The cluster cannot be reached, or refuses the token.

    Examples
    --------
    >>> job = towerray.submit("truss10-size", chains=1, steps=20)
    >>> towerray.jobs()[-1].id == job.id
    True
    """
    return _jobs(address).list()


def status(job: str, *, address: str | None = None) -> Job:
    """Tell how a job stands.

    Parameters
    ----------
    job : str
        The `id` of the job.
    address : str, optional
        As in `submit`.

    Returns
    -------
    Job
        Its `state` is pending, running, finished, infeasible, stopped or failed. If it has
        failed, `failure` says why, and what to do.

    Raises
    ------
    InputError
        The cluster has no such job, or `address` is not a URL.
    RunError
        The cluster cannot be reached, or refuses the token.

    Examples
    --------
    >>> import time
    >>> job = towerray.submit("truss10-size", chains=1, steps=20)
    >>> while not towerray.status(job.id).ended:
    ...     time.sleep(1)
    >>> towerray.status(job.id).state
    'finished'
    """
    return _jobs(address).status(job)


def logs(
    job: str, *, address: str | None = None, follow: Callable[[str], None] | None = None
) -> str:
    """Read what a job has printed.

    Parameters
    ----------
    job : str
        The `id` of the job.
    address : str, optional
        As in `submit`.
    follow : callable, optional
        Called with each new piece of the log. With it, `logs` returns only when the job ends.
        After an outage of up to a minute, it goes on where it was.

    Returns
    -------
    str
        The whole log so far.

    Raises
    ------
    InputError
        The cluster has no such job, or `address` is not a URL.
    RunError
        The cluster cannot be reached, or refuses the token.

    Examples
    --------
    >>> job = towerray.submit("truss10-size", chains=1, steps=20)
    >>> pieces = []
    >>> "confirmed" in towerray.logs(job.id, follow=pieces.append)
    True
    """
    cluster = _jobs(address)
    if not follow:
        return cluster.logs(job)
    log = ""
    for piece in cluster.follow(job):
        follow(piece)
        log += piece
    return log


def stop(job: str, *, address: str | None = None) -> Job:
    """End a job, and wait until it has confirmed and saved its best design so far.

    Parameters
    ----------
    job : str
        The `id` of the job.
    address : str, optional
        As in `submit`.

    Returns
    -------
    Job
        The job as it ended.

    Raises
    ------
    InputError
        The cluster has no such job, or `address` is not a URL.
    RunError
        The cluster cannot be reached, or the job's node does not answer.

    Examples
    --------
    >>> job = towerray.submit("truss10-size", time_limit=600)
    >>> towerray.stop(job.id).state
    'stopped'
    """
    return _jobs(address).stop(job)


def fetch(
    job: str, *, address: str | None = None, out: PathLike | None = None, overwrite: bool = False
) -> Path:
    """Copy a job's folder from the cluster, as it stands, even if the job is still running.

    Parameters
    ----------
    job : str
        The `id` of the job.
    address : str, optional
        As in `submit`.
    out : str or path, optional
        The folder to write, new or empty. Default: runs/JOB.
    overwrite : bool, default False
        Replace an earlier run or study in `out`.

    Returns
    -------
    pathlib.Path
        The folder written.

    Raises
    ------
    InputError
        The cluster has no such job, `address` is not a URL, or `out` is taken.
    RunError
        The cluster cannot be reached, the job has not started, or its folder is gone.

    Examples
    --------
    >>> job = towerray.submit("truss10-size", chains=1, steps=20)
    >>> log = towerray.logs(job.id, follow=lambda piece: None)  # waits for the end
    >>> folder = towerray.fetch(job.id, out="fetched")
    >>> towerray.check("truss10-size", folder / "best.json").feasible
    True
    """
    files = open_archive(_jobs(address).fetch(job))
    kind = StudyFolder if is_study(files) else RunFolder
    if out is None:
        out = Path("runs", job)
    folder = kind.claim(Path(out), job, overwrite)
    unpack(files, folder.path)
    return folder.path


def _jobs(address: str | None) -> Jobs:
    from towerray.runs.jobs.submitting import Jobs

    return Jobs(address)

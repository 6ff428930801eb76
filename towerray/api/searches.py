"""The functions of the API that search. Ray and Numba load only when a search begins."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from towerray.api.arguments import PathLike, Source
from towerray.api.run_options import (
    out_folder,
    require_cluster,
    run_options,
    start_and_settings,
    with_chains,
)
from towerray.api.studies import carry_on
from towerray.outputs.html.file import with_report
from towerray.runs.plan import Plan
from towerray.runs.run import Progress, Run
from towerray.runs.settings import require_workers
from towerray.runs.studies.folder import StoredStudy, is_study
from towerray.runs.studies.outcome import Study

if TYPE_CHECKING:
    from towerray.runs.workers.pool import Pool


def open_pool(
    workers: int | None = None, *, address: str | None = None
) -> AbstractContextManager[Pool]:
    """Keep Ray and its workers for a `with` block, so that several searches start them once.

    Parameters
    ----------
    workers : int, optional
        The most CPUs to use, or 0 to work in this process, without Ray. Default: all.
    address : str, optional
        HOST:PORT of a Ray cluster that this machine belongs to, or "auto". Default: the Ray that
        this process has joined, or else a private one, which starts in the background.

    Returns
    -------
    context manager of Pool
        Pass the pool to `optimize`, `study` or `resume`. Its attributes are not public.

    Raises
    ------
    InputError
        `workers` is below 0, or `address` is given in a process that has joined a Ray.
    RunError
        On entering the block: the cluster cannot be joined.

    Examples
    --------
    >>> with towerray.open_pool(workers=1) as pool:
    ...     for seed in (0, 1):
    ...         print(towerray.optimize("truss10-size", seed=seed, steps=20, pool=pool).folder.name)
    truss10-size
    truss10-size-2
    """
    require_workers(workers)
    if workers == 0:
        require_cluster(address, None, workers)
    from towerray.runs.workers import opening

    return opening.open_pool(workers, address)


def optimize(
    problem: Source,
    *,
    out: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
    chains: int | Literal["auto"] | None = None,
    seed: int | None = None,
    steps: int | None = None,
    time_limit: float | None = None,
    method: str | None = None,
    temperatures: Sequence[float] | None = None,
    parameters: Mapping[str, float] | None = None,
    workers: int | None = None,
    analysis: str | None = None,
    layout: str | None = None,
    address: str | None = None,
    pool: Pool | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """Search for the lightest feasible design, confirm it and write a run folder.

    Independent chains search side by side. A second solver then analyses each chain's best design
    from its file, and the lightest that passes wins. Finding none is not an error.

    Parameters
    ----------
    problem : str, path or mapping
        A problem file or its content, the name of an example, or a run folder.
    out : str or path, optional
        The run folder, new or empty. Default: the first free of runs/NAME, runs/NAME-2, ...
    overwrite : bool, default False
        Replace an earlier run in `out`.
    resume : bool, default False
        Carry on the run in `out`, or start one if it is new or empty. A run with another problem or
        other settings is refused; `workers` may differ. Excludes `overwrite`.
    chains : int or "auto", optional
        The number of chains, which may exceed that of the CPUs; "auto" is one for each CPU.
        Default: 4, or with `time_limit` one for each CPU if that is more.
    seed : int, optional
        Each chain draws its own random stream from it. Default: 0.
    steps : int, optional
        The budget of each chain. With the same `seed` the run repeats exactly, on any number of
        workers. Excludes `time_limit`. Default: set by the method, and a chain stops sooner
        once it has converged.
    time_limit : float, optional
        A budget in seconds for the whole search, without start-up and confirmation. Such a run does
        not repeat exactly.
    method : {"anneal", "martinez2014"}, optional
        The search method. Default: "anneal".
    temperatures : sequence of float, optional
        Start temperatures, dealt to the chains in turn. They are relative to the weight: above 0
        and at most 1. Default: the method's own.
    parameters : mapping of str to float, optional
        Parameters of the method, as `--set` gives them.
    workers : int, optional
        The most CPUs to use, or 0 to work in this process, without Ray. Default: all.
    layout : {"fixed", "free"}, optional
        Whether the search chooses a tower's panels too. Default: the file's, or else "fixed".
    analysis : {"auto", "local", "actors"}, optional
        Whether a chain analyses designs in its own process, or on actors that share the load cases.
        It does not change the result. Default: "auto".
    address : str, optional
        HOST:PORT of a Ray cluster that this machine belongs to, or "auto". Default: the Ray that
        this process has joined, or else a private one.
    pool : Pool, optional
        Workers from `open_pool`. Excludes `address`.
    progress : callable, optional
        Called with a `Progress` a few times a second.

    Returns
    -------
    Run
        If it is `feasible`, `best` is the check of the winner and `weight` its weight.

    Raises
    ------
    InputError
        The problem or an option is wrong, or `out` is taken.
    MechanismError
        The structure can move without straining a member.
    RunError
        The cluster is out of reach or lost, the folder cannot be written, or every chain failed.
    Interrupted
        Ctrl-C or SIGTERM came. The best design so far is confirmed and saved, and the error's `run`
        is that outcome.

    Examples
    --------
    >>> run = towerray.optimize("truss10-size", out="first", chains=2, steps=50)
    >>> run.feasible, run.weight < run.start.weight
    (True, True)
    >>> towerray.check("truss10-size", "first/best.json").weight == run.weight
    True
    """
    folder = out_folder(out, resume, overwrite)
    options = with_chains(run_options(locals()), address, pool, fill=time_limit is not None)
    start, settings = start_and_settings(problem, **options)
    require_cluster(address, pool, workers)
    if resume and folder:
        plan = Plan.take_up(start, settings, folder, any_chains=options["chains"] != chains)
    else:
        plan = Plan.create(start, settings, folder, overwrite)
    return _carry_out(plan, progress, pool, address)


def resume(
    folder: PathLike,
    *,
    workers: int | None = None,
    address: str | None = None,
    pool: Pool | None = None,
    progress: Callable[[Any], None] | None = None,
) -> Run | Study:
    """Carry a run or a study on from its checkpoints, here or on a cluster, wherever it began.

    A run with a budget of steps ends as if it had never stopped, and one with a time limit gets the
    time that it had left. A finished run is only confirmed again, and so are the runs of a study
    whose winner fails the present checks.

    Parameters
    ----------
    folder : str or path
        The folder of a run or a study, which holds the problem and the settings.
    workers : int, optional
        The most CPUs to use, or 0 to work in this process. Default: as the run was started.
    address, pool : optional
        As in `optimize`.
    progress : callable, optional
        Called with a `Progress` for a run, and with a `StudyProgress` for a study.

    Returns
    -------
    Run or Study
        Whichever the folder holds.

    Raises
    ------
    InputError
        The folder is neither, is damaged or in use, or its problem has been changed.
    RunError
        As in `optimize`.
    Interrupted
        Ctrl-C or SIGTERM came. The best design so far is confirmed and saved, and the error's `run`
        is that outcome.

    Examples
    --------
    >>> run = towerray.optimize("truss10-size", out="first", chains=1, steps=20)
    >>> towerray.resume("first").weight == run.weight
    True
    """
    if is_study(Path(folder)):
        stored = StoredStudy.load(Path(folder))
        stored.plan = stored.plan.with_workers(workers)
        require_cluster(address, pool, workers)
        return carry_on(stored, progress, pool, address)
    plan = Plan.load(Path(folder)).with_options(workers=workers)
    require_cluster(address, pool, workers)
    return _carry_out(plan, progress, pool, address)


def _carry_out(
    plan: Plan, progress: Callable[[Progress], None] | None, pool: Pool | None, address: str | None
) -> Run:
    from towerray.runs.scheduler.dispatch import carry_out

    return with_report(lambda listener: carry_out(plan, listener, pool, address), progress)

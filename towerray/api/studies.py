"""The function of the API that runs many seeds."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Literal

from towerray.api.arguments import PathLike, Source
from towerray.api.run_options import (
    out_folder,
    require_cluster,
    run_options,
    start_and_study_plan,
    with_chains,
)
from towerray.outputs.html.file import with_report
from towerray.runs.studies.folder import StoredStudy
from towerray.runs.studies.outcome import Study, StudyProgress

if TYPE_CHECKING:
    from towerray.runs.workers.pool import Pool


def study(
    problem: Source,
    *,
    seeds: int,
    out: PathLike | None = None,
    overwrite: bool = False,
    resume: bool = False,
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
    address: str | None = None,
    pool: Pool | None = None,
    progress: Callable[[StudyProgress], None] | None = None,
) -> Study:
    """Optimize with many seeds under each method and temperature, and compare the settings.

    Parameters
    ----------
    problem : str, path or mapping
        A problem file or its content, the name of an example, or a run folder.
    seeds : int
        The number of runs for each method and temperature.
    out : str or path, optional
        The study folder. If it holds the same study, with no more seeds, only the runs that it
        lacks are made. Default: the first free of runs/NAME-study, runs/NAME-study-2, ...
    overwrite : bool, default False
        Replace an earlier study in `out`.
    resume : bool, default False
        As in `optimize`. A study carries on in `out` without it too, but only with it does
        `chains="auto"` keep its earlier number on other CPUs.
    seed : int, optional
        The first of the consecutive seeds. Default: 0.
    method : str or sequence of str, optional
        The methods to compare. Several need `steps` or `time_limit`. Default: "anneal".
    temperatures : sequence of float, optional
        The start temperatures to compare. Every chain of a run starts at the same one.
    chains, steps, time_limit, parameters, analysis, layout : optional
        As in `optimize`, for each run; but a run has 4 chains by default under any budget.
    workers, address, pool : optional
        As in `optimize`, for the whole study.
    progress : callable, optional
        Called with a `StudyProgress` as the runs advance, and as each ends.

    Returns
    -------
    Study
        The `runs`, their `summary`, and the `weight` of the lightest confirmed design.

    Raises
    ------
    InputError
        The problem or an option is wrong, or `out` is taken.
    MechanismError
        The structure can move without straining a member.
    RunError
        The cluster is out of reach or lost, the folder cannot be written, or every run failed.
    Interrupted
        Ctrl-C or SIGTERM came. The best design so far is confirmed and saved, and the error's `run`
        is that outcome.

    Examples
    --------
    >>> study = towerray.study("truss10-size", seeds=2, chains=1, steps=20)
    >>> [(run.seed, run.status) for run in study.runs]
    [(0, 'confirmed'), (1, 'confirmed')]
    """
    folder = out_folder(out, resume, overwrite)
    options = with_chains(run_options(locals()), address, pool)
    start, plan = start_and_study_plan(problem, seeds=seeds, **options)
    require_cluster(address, pool, workers)
    any_chains = resume and options["chains"] != chains
    stored = StoredStudy.create(start, plan, folder, overwrite, any_chains)
    return carry_on(stored, progress, pool, address)


def carry_on(
    stored: StoredStudy,
    progress: Callable[[StudyProgress], None] | None,
    pool: Pool | None,
    address: str | None,
) -> Study:
    """Make the runs that a study lacks, and write its report."""
    from towerray.runs.scheduler.study import carry_out_study

    return with_report(lambda listener: carry_out_study(stored, listener, pool, address), progress)

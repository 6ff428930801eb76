"""The function of the API that runs many seeds."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from towerray.api.arguments import (
    PathLike,
    Source,
    problem_and_study_plan,
    require_cluster,
    run_options,
)
from towerray.reporting.file import with_report
from towerray.studies.folder import StoredStudy
from towerray.studies.outcome import Study, StudyProgress

if TYPE_CHECKING:
    from towerray.cluster.pool import Pool


def study(
    problem: Source,
    *,
    seeds: int,
    out: PathLike | None = None,
    overwrite: bool = False,
    chains: int | None = None,
    seed: int | None = None,
    steps: int | None = None,
    time_limit: float | None = None,
    method: str | Sequence[str] | None = None,
    temperatures: Sequence[float] | None = None,
    parameters: Mapping[str, float] | None = None,
    workers: int | None = None,
    analysis: str | None = None,
    address: str | None = None,
    pool: Pool | None = None,
    progress: Callable[[StudyProgress], None] | None = None,
) -> Study:
    """Optimize with `seeds` seeds from `seed` on, under each method and temperature.

    If `out` holds the same study, with no more seeds, only the runs that it lacks are made.
    """
    compiled, plan = problem_and_study_plan(problem, seeds=seeds, **run_options(locals()))
    require_cluster(address, pool)
    stored = StoredStudy.create(compiled, plan, None if out is None else Path(out), overwrite)
    return carry_on(stored, progress, pool, address)


def carry_on(
    stored: StoredStudy,
    progress: Callable[[StudyProgress], None] | None,
    pool: Pool | None,
    address: str | None,
) -> Study:
    from towerray.cluster.study import carry_out_study

    return with_report(lambda: carry_out_study(stored, progress, pool, address))

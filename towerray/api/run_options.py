"""What the functions that search do with their options, before anything is written or started."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from towerray.api.arguments import PathLike, Source, checked, start_problem
from towerray.errors import InputError
from towerray.files.faults import MOST_SHOWN
from towerray.model import Problem
from towerray.model.text import printable
from towerray.problem.choices import with_layout_option
from towerray.runs.settings import AUTO, Settings, chains_for_cpus, require_workers
from towerray.runs.studies.plan import StudyPlan
from towerray.runs.workers.process import import_ray
from towerray.verdict.check import Check

if TYPE_CHECKING:
    from towerray.runs.workers.pool import Pool


def run_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the fields of `Settings`, and `layout`, out of a public function's `locals()`."""
    names = {*Settings.model_fields, "layout"}
    return {name: value for name, value in arguments.items() if name in names}


def with_chains(
    options: dict[str, Any], address: str | None, pool: Pool | None, fill: bool = False
) -> dict[str, Any]:
    """Settle `chains="auto"` by the CPUs on offer. With `fill`, the default uses them all too."""
    chains, workers = options["chains"], options["workers"]
    if chains != AUTO and not (fill and chains is None):
        return options
    from towerray.runs.workers.opening import cpus_on_offer

    require_workers(workers)
    require_cluster(address, pool, workers)
    if workers == 0:
        cpus = 1
    elif workers is None:
        cpus = cpus_on_offer(pool, address)
    elif address is None:
        cpus = min(workers, cpus_on_offer(pool, address))
    else:
        cpus = workers  # a cluster may grow to as many
    return options | {"chains": chains_for_cpus(cpus, is_auto=chains == AUTO)}


def out_folder(out: PathLike | None, resume: bool, overwrite: bool) -> Path | None:
    """Return `out` as a path, and refuse flags about it that contradict each other."""
    if resume and out is None:
        raise InputError("--resume: give --out too, the folder to start or carry on in")
    if resume and overwrite:
        raise InputError("--resume keeps what --overwrite replaces; give only one")
    if out is None:
        return None
    return Path(out)


def start_and_settings(problem: Source, **options: Any) -> tuple[Check, Settings]:
    """Return the check of a run's start design and its settings, or refuse its input."""
    compiled = _problem_to_search(problem, options.pop("layout", None))
    settings = Settings.resolve(compiled, **options)
    settings.start_chains()  # refuses a wrong parameter
    return checked(compiled, None, problem), settings


def start_and_study_plan(problem: Source, **options: Any) -> tuple[Check, StudyPlan]:
    """Return the check of a study's start design and its plan, or refuse its input."""
    compiled = _problem_to_search(problem, options.pop("layout", None))
    plan = StudyPlan.resolve(compiled, **options)
    return checked(compiled, None, problem), plan


def require_cluster(address: str | None, pool: Pool | None, workers: int | None) -> None:
    """Refuse a cluster that cannot be joined, while that leaves no folder and changes none."""
    if workers == 0 and (address is not None or (pool and pool.actors)):
        raise InputError(
            "--workers: 0 searches in this process, without Ray; "
            f"give 1 or more, or leave out {'`pool`' if pool else '--address'}"
        )
    if address is None:
        return
    if pool:
        raise InputError("give `address` to `open_pool`, since the run uses that pool")
    import_ray()
    from towerray.runs.workers.connection import reach

    reach(address)


def _problem_to_search(source: Source, layout: str | None) -> Problem:
    """Compile a problem, and refuse it if no design of it could pass."""
    problem = start_problem(source)
    if problem.unresolved:
        name = problem.name if isinstance(source, Mapping) else os.fspath(source)
        lines = [f"{name}: unresolved: {entry}" for entry in problem.unresolved[:MOST_SHOWN]]
        remedy = "settle each in your problem file, and delete it from `unresolved` there"
        lines.append(f"{name}: no design can pass while anything is unresolved; {remedy}")
        raise InputError("\n".join(map(printable, lines)))
    return with_layout_option(problem, layout)

"""What the functions of the API do with their arguments before they start any work."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from towerray.errors import InputError
from towerray.model import Design, Problem
from towerray.problem import compile_problem, load_design, load_problem
from towerray.results.check import Check, analysed
from towerray.runs.settings import Settings
from towerray.studies.plan import StudyPlan

if TYPE_CHECKING:
    from towerray.cluster.pool import Pool

PathLike = str | os.PathLike[str]
Source = PathLike | Mapping[str, Any]


def run_options(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """Pick the fields of `Settings` out of a public function's `locals()`."""
    return {name: arguments[name] for name in Settings.model_fields}


def start_and_settings(problem: Source, **options: Any) -> tuple[Check, Settings]:
    """Refuse whatever is wrong with the input of a run, before anything is written or started."""
    compiled = compiled_problem(problem)
    settings = Settings.resolve(compiled, **options)
    settings.start_chains()
    return checked(compiled, compiled.start_design(), problem), settings


def problem_and_study_plan(problem: Source, **options: Any) -> tuple[Problem, StudyPlan]:
    """The same for a study."""
    compiled = compiled_problem(problem)
    plan = StudyPlan.resolve(compiled, **options)
    checked(compiled, compiled.start_design(), problem)  # refuses a mechanism
    return compiled, plan


def require_cluster(address: str | None, pool: Pool | None) -> None:
    """A cluster that cannot be joined must leave no folder behind, and change none."""
    if address is not None:
        if pool:
            raise InputError("give `address` to `open_pool`, since the run uses that pool")
        from towerray.cluster.connection import reach

        reach(address)


def compiled_problem(source: Source) -> Problem:
    if isinstance(source, Mapping):
        return compile_problem(source)
    return load_problem(source if isinstance(source, str) else Path(source))


def chosen_design(problem: Problem, source: Source | None) -> Design:
    if source is None:
        return problem.start_design()
    return load_design(problem, source if isinstance(source, Mapping) else Path(source))


def checked(problem: Problem, design: Design, *sources: Source | None) -> Check:
    try:
        return analysed(problem, design)
    except InputError as error:
        files = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
        raise type(error)(f"{' with '.join(files) or problem.name}: {error}") from None

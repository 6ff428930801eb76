"""What the functions of the API do with their arguments before they start any work."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from towerray.errors import InputError
from towerray.files.faults import MOST_SHOWN
from towerray.model import Design, Problem
from towerray.model.text import printable
from towerray.outputs.formats.tower import tower_document
from towerray.outputs.formats.truss import starting_from
from towerray.problem import compile_problem, load_problem
from towerray.problem.choices import with_layout_option
from towerray.problem.variants import named_tower
from towerray.runs.settings import AUTO, Settings, chains_for_cpus, require_workers
from towerray.runs.studies.plan import StudyPlan
from towerray.runs.studies.sources import best_design, is_earlier_design, result_folder, with_design
from towerray.runs.workers.process import import_ray
from towerray.search.family import start_check
from towerray.search.methods import DEFAULT_CHAINS
from towerray.verdict.check import Check, analysed
from towerray.verdict.verdict import full_verdict

if TYPE_CHECKING:
    from towerray.runs.workers.pool import Pool

PathLike = str | os.PathLike[str]
Source = PathLike | Mapping[str, Any]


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
    cpus = 1 if workers == 0 else cpus_on_offer(pool, address)
    if workers:  # a cluster may grow to as many
        cpus = min(cpus, workers) if address is None else workers
    return options | {"chains": chains_for_cpus(cpus, 1 if chains else DEFAULT_CHAINS)}


def require_resumable(resume: bool, out: PathLike | None, overwrite: bool) -> None:
    if resume and out is None:
        raise InputError("--resume: give --out too, the folder to start or carry on in")
    if resume and overwrite:
        raise InputError("--resume keeps what --overwrite replaces; give only one")


def start_and_settings(problem: Source, **options: Any) -> tuple[Check, Settings]:
    """Refuse whatever is wrong with the input of a run, before anything is written or started."""
    compiled = _problem_to_search(problem, options.pop("layout", None))
    settings = Settings.resolve(compiled, **options)
    settings.start_chains()
    return checked(compiled, None, problem), settings


def problem_and_study_plan(problem: Source, **options: Any) -> tuple[Problem, StudyPlan]:
    """The same for a study."""
    compiled = _problem_to_search(problem, options.pop("layout", None))
    plan = StudyPlan.resolve(compiled, **options)
    checked(compiled, None, problem)  # refuses a mechanism
    return compiled, plan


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


def require_cluster(address: str | None, pool: Pool | None, workers: int | None) -> None:
    """A cluster that cannot be joined must leave no folder behind, and change none."""
    if workers == 0 and (address is not None or (pool and pool.actors)):
        raise InputError(
            "--workers: 0 searches in this process, without Ray; "
            f"give 1 or more, or leave out {'`pool`' if pool else '--address'}"
        )
    if address is not None:
        if pool:
            raise InputError("give `address` to `open_pool`, since the run uses that pool")
        import_ray()
        from towerray.runs.workers.connection import reach

        reach(address)


def compiled_problem(source: Source, keeps_doubts: bool = False) -> Problem:
    """Compile a problem from its content, its file, an example's name or a run's folder."""
    if isinstance(source, Mapping):
        return compile_problem(source, keeps_doubts)
    folder = result_folder(source)
    if folder:
        return folder.read_problem()
    return load_problem(name_or_path(source), keeps_doubts)


def name_or_path(source: PathLike) -> str | Path:
    """Keep a string as it is, since only a string may name an example."""
    return source if isinstance(source, str) else Path(source)


def start_problem(source: Source) -> Problem:
    """Compile a problem. That of a run's folder has the run's best design as its start."""
    best = best_design(source)
    if best is None:
        return compiled_problem(source)
    problem, design = chosen_design(source, best)
    if problem.specification.has_tower and not problem.left_out:
        return compile_problem(tower_document(problem, design))
    return starting_from(problem, design)


def chosen_design(problem: Source, design: Source | None) -> tuple[Problem, Design]:
    """Return a design, by default a folder's best or the start, and the problem of its tower."""
    compiled = compiled_problem(problem, keeps_doubts=is_earlier_design(design))
    compiled, chosen = with_design(compiled, problem, design)
    if chosen is None:
        return with_layout_option(compiled, "fixed"), compiled.start_design()
    return compiled, chosen


def one_variant(
    problem: Problem, design: Design, name: str, with_bolts: bool = True
) -> tuple[Problem, Design]:
    """Return the tower of that name. All towers share its bolts, so all are analysed for them."""
    tower = named_tower(problem, name)
    if with_bolts and problem.sizing.rules.bolt_table:
        design = full_verdict(problem, design).design
    return tower.problem, tower.design(design)


def checked(problem: Problem, design: Design | None, *sources: Source | None) -> Check:
    """Judge a design, or with None the start of a search. An error names the `sources`."""
    try:
        if design is None:
            return start_check(problem)
        return analysed(problem, design)
    except InputError as error:
        files = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
        error.args = (f"{' with '.join(files) or problem.name}: {error}",)
        raise

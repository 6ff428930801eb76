"""One function for each command. Ray and Numba are imported only when a search needs them."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from towerray.errors import InputError
from towerray.mechanics.reference import solve
from towerray.model import Design, Problem
from towerray.problem import (
    compile_problem,
    example_names,
    example_summary,
    example_text,
    json_schema,
    load_design,
    load_problem,
)
from towerray.results.check import Check
from towerray.results.exports import EXPORTERS
from towerray.results.files import write_new
from towerray.results.plan import Plan
from towerray.results.run import Progress, Run
from towerray.results.settings import Settings, require_count
from towerray.rules.assessment import assess

if TYPE_CHECKING:
    from towerray.cluster.pool import Pool

PathLike = str | os.PathLike[str]
Source = PathLike | Mapping[str, Any]


def examples() -> dict[str, str]:
    """The shipped problems: name -> one line about it."""
    return {name: example_summary(name) for name in example_names()}


def init(example: str, file: PathLike | None = None, *, overwrite: bool = False) -> Path:
    """Copy an example to `file`, by default EXAMPLE.yaml, and return the path."""
    text = example_text(example)
    return write_new(Path(f"{example}.yaml" if file is None else file), text, overwrite)


def schema() -> dict[str, Any]:
    """The JSON Schema of a problem file."""
    return json_schema()


def check(problem: Source, design: Source | None = None) -> Check:
    """Analyse a design, by default the problem's start design, and apply every rule."""
    compiled = _problem(problem)
    return _check(compiled, _design(compiled, design), problem, design)


def export(
    problem: Source,
    design: Source | None = None,
    *,
    format: str,
    out: PathLike,
    overwrite: bool = False,
) -> Path:
    """Write the problem, with `design` if one is given, in another format; return the path."""
    if format not in EXPORTERS:
        raise InputError(f"--format: {format!r} is unknown; use {' or '.join(EXPORTERS)}")
    compiled = _problem(problem)
    chosen = None if design is None else _design(compiled, design)
    return write_new(Path(out), EXPORTERS[format](compiled, chosen), overwrite)


def open_pool(
    workers: int | None = None, *, address: str | None = None
) -> AbstractContextManager[Pool]:
    """Keep Ray and its actors for a `with` block, to pass to several calls of `optimize`."""
    require_count("--workers", workers)
    from towerray.cluster import pool

    return pool.open_pool(workers, address)


def optimize(
    problem: Source,
    *,
    out: PathLike | None = None,
    overwrite: bool = False,
    chains: int | None = None,
    seed: int | None = None,
    steps: int | None = None,
    time_limit: float | None = None,
    method: str | None = None,
    temperatures: Sequence[float] | None = None,
    parameters: Mapping[str, float] | None = None,
    workers: int | None = None,
    analysis: str | None = None,
    address: str | None = None,
    pool: Pool | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """Search for the lightest feasible design, confirm it and write a run folder.

    A run that finds no feasible design does not raise: see `Run.feasible`. Ctrl-C and SIGTERM
    confirm and save the best design so far, then raise `Interrupted`.
    """
    start, settings = start_and_settings(
        problem,
        chains=chains,
        seed=seed,
        steps=steps,
        time_limit=time_limit,
        method=method,
        temperatures=temperatures,
        parameters=parameters,
        workers=workers,
        analysis=analysis,
    )
    _require_cluster(address, pool)
    plan = Plan.create(start, settings, None if out is None else Path(out), overwrite)

    from towerray.cluster.dispatch import carry_out

    return carry_out(plan, progress, pool, address)


def resume(
    folder: PathLike,
    *,
    workers: int | None = None,
    address: str | None = None,
    pool: Pool | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Run:
    """Carry a run on from its checkpoints, here or on a cluster, wherever it began."""
    plan = Plan.load(Path(folder)).with_options(workers=workers)
    _require_cluster(address, pool)

    from towerray.cluster.dispatch import carry_out

    return carry_out(plan, progress, pool, address)


def start_and_settings(problem: Source, **options: Any) -> tuple[Check, Settings]:
    """Refuse whatever is wrong with the input of a run, before anything is written or started."""
    compiled = _problem(problem)
    settings = Settings.resolve(compiled, **options)
    settings.start_chains()
    return _check(compiled, compiled.start_design(), problem), settings


def _require_cluster(address: str | None, pool: Pool | None) -> None:
    """A cluster that cannot be joined must leave no folder behind, and change none."""
    if address is not None:
        if pool:
            raise InputError("give `address` to `open_pool`, since the run uses that pool")
        from towerray.cluster.connection import reach

        reach(address)


def _problem(source: Source) -> Problem:
    if isinstance(source, Mapping):
        return compile_problem(source)
    return load_problem(source if isinstance(source, str) else Path(source))


def _design(problem: Problem, source: Source | None) -> Design:
    if source is None:
        return problem.start_design()
    return load_design(problem, source if isinstance(source, Mapping) else Path(source))


def _check(problem: Problem, design: Design, *sources: Source | None) -> Check:
    try:
        response = solve(problem, design)
    except InputError as error:
        files = [os.fspath(source) for source in sources if isinstance(source, str | os.PathLike)]
        raise type(error)(f"{' with '.join(files) or problem.name}: {error}") from None
    return Check(problem, assess(problem, design, response))

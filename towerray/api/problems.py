"""The functions of the API for one problem. Ray and Numba load only when a search needs them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from towerray.api.arguments import (
    PathLike,
    Source,
    checked,
    chosen_design,
    compiled_problem,
    require_cluster,
    run_options,
    start_and_settings,
)
from towerray.api.studies import carry_on
from towerray.common.files import write_new
from towerray.errors import InputError
from towerray.problem import example_names, example_summary, example_text, json_schema
from towerray.reporting.file import with_report
from towerray.results.check import Check
from towerray.runs.plan import Plan
from towerray.runs.run import Progress, Run
from towerray.runs.settings import require_count
from towerray.studies.folder import StoredStudy, is_study
from towerray.studies.outcome import Study

if TYPE_CHECKING:
    from towerray.cluster.pool import Pool
    from towerray.importers.importer import Imported


def examples() -> dict[str, str]:
    """The shipped problems: name -> one line about it."""
    return {name: example_summary(name) for name in example_names()}


def init(example: str, file: PathLike | None = None, *, overwrite: bool = False) -> Path:
    """Copy an example to `file`, by default EXAMPLE.yaml, and return the path."""
    text = example_text(example)
    return write_new(Path(f"{example}.yaml" if file is None else file), text, overwrite)


def import_dxf(
    drawing: PathLike,
    out: PathLike | None = None,
    *,
    units: str | None = None,
    tolerance: str | float = "5mm",
    layers: Sequence[str] = (),
    up: str = "z",
    overwrite: bool = False,
) -> Imported:
    """Write the lines of a DXF drawing as a problem file, by default beside it."""
    from towerray.importers.importer import problem_from_drawing

    source = Path(drawing)
    target = source.parent / f"{source.stem}.yaml" if out is None else Path(out)
    layers = [layers] if isinstance(layers, str) else layers
    text, imported = problem_from_drawing(source, target, units, tolerance, layers, up)
    if target.exists() and target.samefile(source):
        raise InputError(f"--out: {target} is the drawing itself; give another name")
    write_new(target, text, overwrite)
    return imported


def schema() -> dict[str, Any]:
    """The JSON Schema of a problem file."""
    return json_schema()


def check(problem: Source, design: Source | None = None) -> Check:
    """Analyse a design, by default the problem's start design, and apply every rule."""
    compiled = compiled_problem(problem)
    return checked(compiled, chosen_design(compiled, design), problem, design)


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
    start, settings = start_and_settings(problem, **run_options(locals()))
    require_cluster(address, pool)
    plan = Plan.create(start, settings, None if out is None else Path(out), overwrite)

    from towerray.cluster.dispatch import carry_out

    return with_report(lambda: carry_out(plan, progress, pool, address))


def resume(
    folder: PathLike,
    *,
    workers: int | None = None,
    address: str | None = None,
    pool: Pool | None = None,
    progress: Callable[[Any], None] | None = None,
) -> Run | Study:
    """Carry a run or a study on from its checkpoints, here or on a cluster, wherever it began."""
    if is_study(Path(folder)):
        stored = StoredStudy.load(Path(folder))
        stored.plan = stored.plan.with_workers(workers)
        require_cluster(address, pool)
        return carry_on(stored, progress, pool, address)
    plan = Plan.load(Path(folder)).with_options(workers=workers)
    require_cluster(address, pool)

    from towerray.cluster.dispatch import carry_out

    return with_report(lambda: carry_out(plan, progress, pool, address))

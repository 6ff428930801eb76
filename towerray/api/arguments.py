"""Turns the `problem`, `design` and `variant` that the API takes into compiled ones."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from towerray.errors import InputError
from towerray.model import Design, Problem
from towerray.outputs.formats.tower import tower_document
from towerray.outputs.formats.truss import starting_from
from towerray.problem import compile_problem, load_problem
from towerray.problem.choices import with_layout_option
from towerray.problem.variants import named_tower
from towerray.runs.studies.sources import best_design, is_earlier_design, result_folder, with_design
from towerray.search.family import start_check
from towerray.verdict.check import Check, analysed
from towerray.verdict.verdict import full_verdict

PathLike = str | os.PathLike[str]
Source = PathLike | Mapping[str, Any]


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

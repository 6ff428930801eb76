"""What the folder of a run or a study stands for, where a problem or a design is asked for."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from towerray.errors import InputError
from towerray.files.faults import Faults
from towerray.files.reader import read_data
from towerray.model import Design, Problem
from towerray.problem import design_document, example_names
from towerray.problem.built import built_from
from towerray.problem.choices import chosen_problem, has_choices, load_chosen, with_layout_option
from towerray.problem.designs import read_design
from towerray.problem.documents import stored_document
from towerray.problem.migrations import is_of_an_earlier_run
from towerray.runs.checkpoints import LayoutCheckpoint, read_checkpoints
from towerray.runs.folder import ResultFolder, RunFolder
from towerray.runs.run import promise
from towerray.runs.stored import RunRecord, read_record
from towerray.runs.studies.folder import StoredStudy, StudyFolder

Source = str | os.PathLike[str] | Mapping[str, Any]


def result_folder(source: Source) -> ResultFolder | None:
    """The run or study that an argument names, if any. An example's name stays the example."""
    if isinstance(source, Mapping) or source in example_names():
        return None
    for folder in (StudyFolder(Path(source)), RunFolder(Path(source))):
        if os.path.isfile(folder.record_file):
            return folder
    return None


def problem_file(source: Source) -> Source:
    """A folder's `problem.json`, or else the argument itself."""
    folder = result_folder(source)
    if folder is None:
        return source
    return folder.problem_file


def best_design(source: Source) -> Source | None:
    """The best design in the folder that an argument names, if it is one and has any."""
    folder = result_folder(source)
    if folder is None:
        return None
    if folder.best_file.exists():
        return folder.best_file
    if isinstance(folder, RunFolder):
        return _best_so_far(folder)
    study = StoredStudy.load(folder.path).read()
    runs = [study.leader] if study.leader else study.runs
    return next(filter(None, (best_design(folder.path / run.folder) for run in runs)), None)


def is_earlier_design(design: Source | None) -> bool:
    """Whether a run wrote it before designs held their strings. Its problem may now be refused."""
    if design is not None and result_folder(design):
        design = best_design(design)
    if design is None:
        return False
    content, _ = _read(design)
    return is_of_an_earlier_run(content)


def with_design(
    problem: Problem, source: Source, design: Source | None
) -> tuple[Problem, Design | None]:
    """Read `design`, or else the best of the folder `source`, and give `problem` its tower."""
    if design is None:
        design = best_design(source)
    elif result_folder(design):
        named, design = design, best_design(design)
        if design is None:
            raise InputError(f"--design: {named} has no design yet; resume it first")
    if design is None:
        if result_folder(source):
            warning = f"{source} has no design yet, so this is the start of its search"
            problem = with_layout_option(problem, "fixed")  # compiling later would lose the warning
            problem = replace(problem, warnings=(warning, *problem.warnings))
        return problem, None
    content, faults = _read(design)
    if (
        problem.specification.is_drawn
        and "tower" not in content
        and not isinstance(design, Mapping)
    ):
        content |= _structure_beside(Path(design))
    return built_from(problem, content, faults)


def _read(design: Source) -> tuple[dict[str, Any], Faults]:
    if isinstance(design, Mapping):
        return read_design(design)
    return read_design(Path(design))


def _best_so_far(folder: RunFolder) -> Path | dict[str, Any] | None:
    """The design nearest to passing, or for a run that was killed the best in its checkpoints."""
    if folder.is_only_claimed():
        return None
    record = read_record(folder.record_file, RunRecord)
    if record.chain is not None:
        return folder.design_file(record.chain)
    states, *_ = read_checkpoints(folder, record.settings)
    best = min(states, key=promise).best
    if best is None:
        return None
    folder.require_problem(record.problem_sha256)
    problem = folder.read_problem()
    if has_choices(problem):
        problem = chosen_problem(problem, LayoutCheckpoint.read(folder).choice or {})
    return design_document(problem, best.design())


def _structure_beside(file: Path) -> dict[str, Any]:
    """A design that lacks its tower has it in the problem of the folder that it lies in."""
    folder = result_folder(file.parent)
    if file.parent.name == "designs":
        folder = result_folder(file.parent.parent)
    if folder is None:
        return {}
    problem, design = load_chosen(folder.read_problem(), file)
    document = design_document(problem, design)
    if "tower" not in document:
        document["truss"] = stored_document(problem).get("truss")
    return dict(read_data(document, Faults(str(file))))

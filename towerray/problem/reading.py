"""Reads a problem file, or its content, into a `Specification`."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from towerray.codes.loads.registry import with_figures_read
from towerray.files.faults import Faults, suggestion
from towerray.files.fields import Entry
from towerray.files.input_limits import refuse_oversized_file
from towerray.files.reader import read_data, read_file
from towerray.files.spellings import with_usual_spellings
from towerray.files.tables.inlining import inline_tables
from towerray.files.validation import check_header, valid_parts
from towerray.model import Problem
from towerray.model.units import Units
from towerray.problem.compiler import compile_specification
from towerray.problem.examples import example_names, example_path
from towerray.problem.loading.compiling import check_factor_names
from towerray.problem.migrations import migrated_problem
from towerray.problem.schema import ProblemFile, UnitsEntry
from towerray.problem.slips.bare_numbers import doubt_bare_numbers
from towerray.problem.slips.lengths import length_slips
from towerray.problem.slips.reporting import report_slips
from towerray.problem.specification import Specification, specification_of
from towerray.towers.outlines.drawing import draw_tower
from towerray.towers.schema import TowerEntry
from towerray.towers.winners import ready_for_extensions

STORED_PROBLEM = "problem.json"
FOLDER_RECORDS = ("run.json", "study.json")


def load_problem(source: str | Path, keeps_doubts: bool = False) -> Problem:
    """Read and compile a YAML or JSON problem file, or the shipped example of that name."""
    path = problem_path(source)
    content, faults = read_problem_file(path)
    faults.keeps_doubts |= keeps_doubts
    specification = read_specification(content, path.stem, path.parent, faults)
    return compile_specification(specification, faults=faults)


def compile_problem(document: Mapping[str, Any], keeps_doubts: bool = False) -> Problem:
    """Read and compile the content of a problem file. Tables are found from the current folder."""
    content, faults = read_problem_data(document)
    faults.keeps_doubts = keeps_doubts
    specification = read_specification(content, "problem", Path(), faults)
    return compile_specification(specification, faults=faults)


def problem_path(source: str | Path) -> Path:
    """Return the file itself, or that of the example of this name."""
    path = Path(source)
    if str(source) in example_names() and not os.path.isfile(path):
        return example_path(str(source))
    if not os.path.exists(path):
        remedy = f"check the path; for an example, {suggestion(path.stem, example_names())}"
        Faults(str(source)).stop((), f"no such file or example; {remedy}")
    return path


def read_problem_file(path: Path) -> tuple[Any, Faults]:
    """Return a file's content, spelt as the schema spells it, and the collector of its faults.

    The problem of a run or a study is brought up to date, and opens in spite of doubts.
    """
    content, faults = read_file(path)
    is_in_folder = any(os.path.isfile(path.parent / name) for name in FOLDER_RECORDS)
    if path.name == STORED_PROBLEM and is_in_folder:
        faults.keeps_doubts = True
        content = migrated_problem(content)
    return _as_spelt_here(content, faults), faults


def read_problem_data(document: Mapping[str, Any]) -> tuple[Any, Faults]:
    """Return Python data as `read_problem_file` returns a file."""
    faults = Faults("problem")
    return _as_spelt_here(read_data(document, faults), faults), faults


def _as_spelt_here(content: Any, faults: Faults) -> Any:
    if not isinstance(content, dict):
        return content
    return with_usual_spellings(ProblemFile, content, faults)


def read_specification(
    content: Any, default_name: str, folder: Path, faults: Faults
) -> Specification:
    """Validate the content that `read_problem_file` gave, and draw the tower of a bare line.

    Faults are only collected, so that compiling can add those of the sound entries.
    """
    check_header(content, "`units`, `material`, `hypotheses` and a `truss` or `tower`", faults)
    has_loads = content.get("hypotheses") is not None
    content, specification = read_entries(content, default_name, folder, faults)
    file = specification.file
    if not has_loads and not file.hypotheses and content.get("line") is None:
        faults.add(("hypotheses",), "this key is missing; add it, or describe the `line`")
    if file.hypotheses and not any(content.get(key) for key in ("line", "mirror", "combinations")):
        check_factor_names(file, faults)
    # A stored problem has its tables written in, so it must carry what reading them found.
    warnings = list(dict.fromkeys([*specification.warnings, *faults.warnings]))
    specification = specification.with_entries(warnings=warnings or None)
    if file.tower:
        metres = specification.units.metres
        tower = ready_for_extensions(file.tower, metres, file.loaded_nodes, faults)
        specification = specification.with_entries(tower=tower)
    specification = _with_drawn_tower(specification, faults)
    return replace(specification, notes=tuple(faults.notes))


def read_entries(
    content: dict[str, Any], default_name: str, folder: Path, faults: Faults
) -> tuple[dict[str, Any], Specification]:
    """Return the content with its tables written in, and its entries, each validated by itself."""
    units = _units(content)
    if content.get("unresolved"):
        faults.keeps_doubts = True
    content = inline_tables(content, folder, units, faults)
    refuse_oversized_file(content, faults)
    sound = valid_parts(ProblemFile, content, faults, units)
    doubt_bare_numbers(content, faults)
    if sound.get("line"):
        sound["line"] = with_figures_read(sound["line"], faults)
    specification = Specification(
        ProblemFile.of_sound_entries(sound | {"name": sound.get("name") or default_name}),
        units,
        faulty_keys=frozenset(ProblemFile.model_fields.keys() - sound.keys()),
    )
    _refuse_odd_lengths(specification, faults)
    unresolved = list(dict.fromkeys([*specification.unresolved, *faults.unresolved]))
    return content, specification.with_entries(unresolved=unresolved or None)


def _units(content: dict[str, Any]) -> Units:
    """Validating the whole file names a wrong unit. Any other will do for finding the rest."""
    units = {"length": "m", "force": "N", "mass": "kg"}
    given = content.get("units")
    if isinstance(given, dict):
        units |= valid_parts(UnitsEntry, given, Faults("units"))
    return Units(**units)


def _refuse_odd_lengths(specification: Specification, faults: Faults) -> None:
    """Stop here, since a tower for such lengths may take minutes to build."""
    faults_before = len(faults.found)
    slips = length_slips(specification.file, specification.units)
    report_slips(slips, specification.file.intended or (), faults)
    if len(faults.found) > faults_before:
        raise faults.error()


def _with_drawn_tower(specification: Specification, faults: Faults) -> Specification:
    """Draw a tower if the file has a `line` and no structure."""
    file, faulty = specification.file, specification.faulty_keys
    if file.truss or file.tower or faulty & {"truss", "tower"}:
        if file.outline:
            remedy = "remove this key, or the `tower` or `truss`"
            faults.add(("outline",), f"this is for a file that has only a `line`; {remedy}")
        return specification
    if not file.line:
        return specification
    if "outline" in faulty:
        raise faults.error()
    units = specification.units
    drawn = draw_tower(file.line, file.outline, file.catalog, file.fabrication, units, faults)
    specification = specification.with_entries(outline=None, **drawn._asdict())
    return replace(specification, typed_line=file.line)


class _StoredTower(Entry):
    tower: TowerEntry


def with_stored_tower(problem: Problem, tower: Any, source: str) -> Problem:
    """Give a problem that was stored node by node its `tower`, which the file `source` holds.

    The stored truss stays the one that is analysed.
    """
    faults = Faults(source)
    entries = valid_parts(_StoredTower, read_data({"tower": tower}, faults), faults, problem.units)
    faults.raise_any()
    specification = specification_of(problem).with_entries(tower=entries["tower"], truss=None)
    return replace(problem, specification=specification)

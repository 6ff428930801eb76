"""Design files: a value for each variable, a section for each group, and the tower they are of."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from pydantic import ConfigDict, Field

from towerray.codes.sections.catalogs import find_section
from towerray.codes.sections.group_schema import BoltsEntry
from towerray.files.faults import Faults, shown
from towerray.files.fields import Entry, Name
from towerray.files.reader import read_data, read_file
from towerray.files.validation import check_header, valid_parts
from towerray.model import NO_SECTION, Design, Material, Problem, Variables
from towerray.model.quantities import Length
from towerray.problem.schema import TrussEntry
from towerray.problem.specification import specification_of
from towerray.towers.schema import TowerEntry

BOUND_TOLERANCE = 1e-9
STRING_LENGTH = "line.conductor.string_length"


class DesignFile(Entry):
    """The choices that every design holds."""

    model_config = ConfigDict(extra="ignore")

    variables: dict[Name, Length] = {}
    sections: dict[Name, Name]


class DesignBolts(BoltsEntry):
    """The bolts that a design holds for one group."""

    model_config = ConfigDict(extra="ignore")

    section: Name | None = None  # that they were chosen for


class BuiltParts(Entry):
    """What a design holds beyond its choices, so that other line data cannot change it."""

    model_config = ConfigDict(extra="ignore")

    tower: TowerEntry | None = None
    truss: TrussEntry | None = None
    string_length: Length | None = Field(None, ge=0)
    bolts: dict[Name, DesignBolts] = {}


def load_design(problem: Problem, source: str | Path | Mapping[str, Any]) -> Design:
    """Read any YAML or JSON file, or mapping, with `variables` and `sections`."""
    return design_from(problem, *read_design(source))


def read_design(source: str | Path | Mapping[str, Any]) -> tuple[dict[str, Any], Faults]:
    """Return the content of a design file or mapping, and the collector of its faults."""
    if isinstance(source, Mapping):
        faults = Faults("design")
        content = read_data(source, faults)
    else:
        content, faults = read_file(Path(source))
    check_header(content, "`variables` and `sections`", faults)
    return content, faults


def design_from(problem: Problem, content: dict[str, Any], faults: Faults) -> Design:
    """Turn a design file's content into a `Design`, or raise all its faults."""
    entries = valid_parts(DesignFile, content, faults, problem.units)
    variables, groups = problem.structure.variables, problem.structure.group_names
    values, rows = entries.get("variables", {}), {}
    lacking: tuple[str, ...] = ()
    if "variables" in entries:
        _check_names(values, variables.names, "variables", "variable", faults)
        _check_bounds(values, variables, faults)
    if "sections" in entries:
        sections = entries["sections"]
        lacking = tuple(sorted(problem.structure.added_groups - sections.keys()))
        _check_names([*sections, *lacking], groups, "sections", "group", faults)
        rows = dict(zip(groups, problem.start_design().sections.tolist(), strict=True))
        catalog, grades = problem.sizing.catalog, group_grades(problem)
        for group, text in sections.items():
            key = ("sections", group)
            rows[group] = find_section(catalog, text, grades.get(group), key, faults)
    faults.raise_any()
    return Design(
        np.array([values[name] for name in variables.names], float),
        np.array([rows[name] for name in groups], np.int64),
        lacking,
    )


def design_document(problem: Problem, design: Design) -> dict[str, Any]:
    """Return plain JSON that `load_design` reads back to exactly this design."""
    variables, groups = problem.structure.variables.names, problem.structure.group_names
    labels = [problem.sizing.catalog.labels[row] for row in design.sections]
    document: dict[str, Any] = {
        "variables": dict(zip(variables, design.values.tolist(), strict=True)),
        "sections": dict(zip(groups, labels, strict=True)) | dict.fromkeys(problem.left_out),
        "grades": group_grades(problem, design),  # for the reader: they are not read back
    }
    if design.bolts:
        rows = zip(groups, design.bolts, labels, strict=True)
        document["bolts"] = {group: own._asdict() | {"section": text} for group, own, text in rows}
    if problem.layout:
        document["layout"] = dict(problem.layout)
    if string_length(problem) is not None:
        document["string_length"] = string_length(problem)
    specification = specification_of(problem)
    if specification.has_tower and specification.has_line:
        document["tower"] = _own_tower(specification.tower.as_written())
    return document


def string_length(problem: Problem) -> float | None:
    """Return the conductor's string length in the file's unit, given or assumed, if it has one."""
    line = specification_of(problem).file.line
    if line and line.conductor.string_length is not None:
        return line.conductor.string_length
    for assumption in problem.loading.line.assumptions:
        if assumption.key == STRING_LENGTH:
            return float(assumption.value)
    return None


def _own_tower(tower: dict[str, Any]) -> dict[str, Any]:
    """A `tower` without the start of its search, its clearances, and what a design says itself."""
    own = _without(tower, "layout", "start", "clearance", "groups")
    own["modules"] = [_without(module, "sections") for module in tower["modules"]]
    for pattern, given in tower.get("groups", {}).items():
        options = _without(given, "section", "added", "bolts")
        if options:
            own.setdefault("groups", {})[pattern] = options
    return own


def _without(entry: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in keys}


def group_materials(problem: Problem, design: Design | None = None) -> dict[str, Material]:
    """Each group's steel. With a design, a section's own grade comes first."""
    sizing = problem.sizing
    materials = [detail.material for detail in sizing.group_details(problem.structure)]
    if design:
        usual = sizing.material
        for group, row in enumerate(design.sections.tolist()):
            steel = sizing.catalog.steel(row) or materials[group]
            materials[group] = replace(steel, modulus=usual.modulus, density=usual.density)
    return dict(zip(problem.structure.group_names, materials, strict=True))


def group_grades(problem: Problem, design: Design | None = None) -> dict[str, str | None]:
    """Return each group's grade of steel, or None for a material that has no strengths."""
    return {group: steel.grade for group, steel in group_materials(problem, design).items()}


def is_chosen(problem: Problem, design: Design) -> bool:
    """Whether somebody chose the sections, as a start with the heaviest by default did not."""
    has_choice = problem.limits.sections.allowed.sum(axis=1) > 1
    is_start = np.array_equal(design.sections, problem.start_design().sections)
    return not (is_start and (has_choice & (problem.sizing.start_sections == NO_SECTION)).any())


def _check_names(
    given: Collection[str], expected: Collection[str], key: str, kind: str, faults: Faults
) -> None:
    known = dict.fromkeys(expected)
    for name in given:
        if name not in known:
            faults.unknown((key, name), kind, name, known)
    missing = [name for name in expected if name not in given]
    if missing:
        faults.add((key,), f"{shown(missing)} missing; give every {kind} of the problem")


def _check_bounds(values: dict[str, float], variables: Variables, faults: Faults) -> None:
    for name, lower, upper in zip(variables.names, variables.lower, variables.upper, strict=True):
        if not lower - BOUND_TOLERANCE <= values.get(name, lower) <= upper + BOUND_TOLERANCE:
            cause = f"{values[name]} is outside {lower} to {upper}"
            faults.add(("variables", name), f"{cause}; change it, or widen the problem's bounds")

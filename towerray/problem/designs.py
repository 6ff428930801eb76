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
    model_config = ConfigDict(extra="ignore")

    variables: dict[Name, Length] = {}
    sections: dict[Name, Name]


class DesignBolts(BoltsEntry):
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
    if isinstance(source, Mapping):
        faults = Faults("design")
        content = read_data(source, faults)
    else:
        content, faults = read_file(Path(source))
    check_header(content, "`variables` and `sections`", faults)
    return content, faults


def design_from(problem: Problem, content: dict[str, Any], faults: Faults) -> Design:
    parts = valid_parts(DesignFile, content, faults, problem.units)
    values, rows = parts.get("variables", {}), {}
    lacking: tuple[str, ...] = ()
    if "variables" in parts:
        _check_names(values, problem.structure.variables.names, "variables", "variable", faults)
        _check_bounds(values, problem.structure.variables, faults)
    if "sections" in parts:
        start = dict(
            zip(
                problem.structure.group_names, problem.start_design().sections.tolist(), strict=True
            )
        )
        rows = {
            group: start[group]
            for group in sorted(problem.structure.added_groups - parts["sections"].keys())
        }
        lacking = tuple(rows)
        _check_names(
            [*parts["sections"], *lacking],
            problem.structure.group_names,
            "sections",
            "group",
            faults,
        )
        usual = group_grades(problem)
        for group, section in parts["sections"].items():
            key = ("sections", group)
            rows[group] = find_section(
                problem.sizing.catalog, section, usual.get(group), key, faults
            )
    faults.raise_any()
    return Design(
        np.array([values[name] for name in problem.structure.variables.names], float),
        np.array([rows[name] for name in problem.structure.group_names], np.int64),
        lacking,
    )


def design_document(problem: Problem, design: Design) -> dict[str, Any]:
    """Plain JSON that `load_design` reads back to exactly this design."""
    labels = [problem.sizing.catalog.labels[row] for row in design.sections]
    document: dict[str, Any] = {
        "variables": dict(
            zip(problem.structure.variables.names, design.values.tolist(), strict=True)
        ),
        "sections": dict(zip(problem.structure.group_names, labels, strict=True))
        | dict.fromkeys(problem.left_out),
        "grades": group_grades(problem, design),  # for the reader: they are not read back
    }
    if design.bolts:
        rows = zip(problem.structure.group_names, design.bolts, labels, strict=True)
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
    """The conductor's, given or assumed, in the file's unit. None if the problem has none."""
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
        if options := _without(given, "section", "added", "bolts"):
            own.setdefault("groups", {})[pattern] = options
    return own


def _without(entry: Mapping[str, Any], *keys: str) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if key not in keys}


def group_materials(problem: Problem, design: Design | None = None) -> dict[str, Material]:
    """Each group's steel. With a design, a section's own grade comes first."""
    first_members = np.searchsorted(
        problem.structure.member_group, np.arange(len(problem.structure.group_names))
    )
    materials = [
        problem.sizing.details[row].material for row in problem.sizing.member_detail[first_members]
    ]
    for group, row in enumerate(design.sections.tolist()) if design else ():
        steel = problem.sizing.catalog.steel(row) or materials[group]
        materials[group] = replace(
            steel, modulus=problem.sizing.material.modulus, density=problem.sizing.material.density
        )
    return dict(zip(problem.structure.group_names, materials, strict=True))


def group_grades(problem: Problem, design: Design | None = None) -> dict[str, str | None]:
    """None for a material that has no strengths."""
    return {group: steel.grade for group, steel in group_materials(problem, design).items()}


def is_chosen(problem: Problem, design: Design) -> bool:
    """False for a start design in which a group has the heaviest section for want of any."""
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
    if missing := [name for name in expected if name not in given]:
        faults.add((key,), f"{shown(missing)} missing; give every {kind} of the problem")


def _check_bounds(values: dict[str, float], variables: Variables, faults: Faults) -> None:
    for name, lower, upper in zip(variables.names, variables.lower, variables.upper, strict=True):
        if not lower - BOUND_TOLERANCE <= values.get(name, lower) <= upper + BOUND_TOLERANCE:
            cause = f"{values[name]} is outside {lower} to {upper}"
            faults.add(("variables", name), f"{cause}; change it, or widen the problem's bounds")

"""Compiles a problem file of either form to the frozen `Problem`."""

import json
import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from towerray.codes.loads.figures import with_figures_read
from towerray.codes.members.bolted import BoltedAngles
from towerray.codes.sections.catalog_schema import CatalogEntry
from towerray.codes.sections.catalogs import build_catalog, chosen_sections
from towerray.files.faults import Faults, suggestion
from towerray.files.reader import read_data, read_file
from towerray.files.sizes import refuse_oversized_file, refuse_oversized_model
from towerray.files.spellings import with_usual_spellings
from towerray.files.tables.inlining import inline_tables
from towerray.files.validation import check_header, valid_parts
from towerray.model import NO_SECTION, Catalog, Indices, Problem
from towerray.model.limits import DisplacementLimits, Limits
from towerray.model.loading import Loading
from towerray.model.sizing import AuxiliaryChecks, Sizing
from towerray.model.structure import Structure
from towerray.model.units import Units
from towerray.problem.examples import example_names, example_path
from towerray.problem.groups import Groups, named_sections
from towerray.problem.limits.compiling import check_reachable, foot_limits, shape_limits
from towerray.problem.limits.practice import with_good_practice
from towerray.problem.loading.arrays import (
    factor_array,
    limit_array,
    load_array,
    steel_ice,
    unfactored_loads,
)
from towerray.problem.loading.combinations import with_self_weight
from towerray.problem.loading.line import compile_line
from towerray.problem.loading.load_cases import all_load_cases, loaded_nodes
from towerray.problem.loading.wind_cover import uncovered_steel
from towerray.problem.loading.wind_faces import body_wind, check_wind_needs
from towerray.problem.migrations import with_its_own_joints, with_todays_defaults
from towerray.problem.prices import compile_prices
from towerray.problem.restraint.bracing import with_auxiliary_checks
from towerray.problem.restraint.euler_limit import with_euler_limit
from towerray.problem.restraint.hangers import with_hangers
from towerray.problem.restraint.holds import with_held_joints
from towerray.problem.schema import ProblemFile, UnitsEntry
from towerray.problem.slips.bare_numbers import doubt_bare_numbers, with_units_stated
from towerray.problem.slips.lengths import length_slips
from towerray.problem.slips.load_warnings import factored_displacements, weak_steel
from towerray.problem.slips.loads import load_slips
from towerray.problem.slips.reporting import report_slips
from towerray.problem.slips.units import likely_slips
from towerray.problem.structure.crossings import crossing_partners
from towerray.problem.structure.forms import OneOf, node_by_node
from towerray.problem.structure.geometry import WrittenStructure, build_structure
from towerray.towers.outlines.drawing import with_outline
from towerray.towers.schema import TowerEntry
from towerray.towers.winners import ready_for_extensions

STORED_PROBLEM = "problem.json"
FOLDER_RECORDS = ("run.json", "study.json")


def load_problem(source: str | Path, keeps_doubts: bool = False) -> Problem:
    """Read a YAML or JSON problem file, or the shipped example of that name."""
    path = problem_path(source)
    content, faults = read_problem_file(path)
    faults.keeps_doubts |= keeps_doubts
    return _compile(content, path.stem, path.parent, faults)


def read_problem_file(path: Path) -> tuple[Any, Faults]:
    """A file's content and its collector. That of a run or a study opens in spite of doubts."""
    content, faults = read_file(path)
    if path.name == STORED_PROBLEM:
        faults.keeps_doubts = any(os.path.isfile(path.with_name(name)) for name in FOLDER_RECORDS)
    if faults.keeps_doubts and isinstance(content, dict):
        content = with_units_stated(with_its_own_joints(with_todays_defaults(content)))
    return as_spelt_here(content, faults), faults


def as_spelt_here(content: Any, faults: Faults) -> Any:
    """A problem's content, with its keys and fixed values as the schema spells them."""
    if not isinstance(content, dict):
        return content
    return with_usual_spellings(ProblemFile, content, faults)


def problem_path(source: str | Path) -> Path:
    """The file itself, or that of the example of this name."""
    path = Path(source)
    if str(source) in example_names() and not os.path.isfile(path):
        path = example_path(str(source))
    elif not os.path.exists(path):
        faults = Faults(str(source))
        remedy = f"check the path; for an example, {suggestion(path.stem, example_names())}"
        faults.add((), f"no such file or example; {remedy}")
        raise faults.error()
    return path


def compile_problem(document: Mapping[str, Any], keeps_doubts: bool = False) -> Problem:
    """Compile the content of a problem file. Tables are found from the current folder."""
    faults = Faults("problem", keeps_doubts=keeps_doubts)
    return _compile(read_data(document, faults), "problem", Path(), faults)


def _compile(content: Any, default_name: str, folder: Path, faults: Faults) -> Problem:
    return build_problem(*read_parts(content, default_name, folder, faults), faults)


def read_parts(
    content: Any, default_name: str, folder: Path, faults: Faults
) -> tuple[dict[str, Any], Units]:
    """Return a file's sound top-level entries, with its tables read, and its units."""
    check_header(content, "`units`, `material`, `hypotheses` and a `truss` or `tower`", faults)
    content = as_spelt_here(content, faults)
    has_loads = content.get("hypotheses") is not None
    content, parts, units = read_entries(content, folder, faults)
    hypotheses = parts.get("hypotheses")
    if not has_loads and not hypotheses and content.get("line") is None:
        faults.add(("hypotheses",), "this key is missing; add it, or describe the `line`")
    if hypotheses and not any(content.get(key) for key in ("line", "mirror", "combinations")):
        factor_array(parts.get("safety_factors", {}), hypotheses, faults)
    # The tables are now written out, so only the document can carry what reading them found.
    parts["warnings"] = _distinct(parts.get("warnings"), faults.warnings) or None
    if parts.get("tower"):
        parts["tower"] = ready_for_extensions(
            parts["tower"], units.metres, loaded_nodes(parts), faults
        )
    return with_outline(parts, units, faults) | {"name": parts.get("name") or default_name}, units


def read_entries(
    content: dict[str, Any], folder: Path, faults: Faults
) -> tuple[dict[str, Any], dict[str, Any], Units]:
    """Return the content with its tables written out, its sound entries, and its units."""
    units = _units(content)
    if content.get("unresolved"):
        faults.keeps_doubts = True
    content = inline_tables(content, folder, units, faults)
    refuse_oversized_file(content, faults)
    parts = valid_parts(ProblemFile, content, faults, units)
    doubt_bare_numbers(content, faults)
    if parts.get("line"):
        parts["line"] = with_figures_read(parts["line"], faults)
    _refuse_odd_lengths(parts, units, faults)
    if faults.unresolved:
        parts["unresolved"] = _distinct(parts.get("unresolved"), faults.unresolved)
    return content, parts, units


def _refuse_odd_lengths(parts: dict[str, Any], units: Units, faults: Faults) -> None:
    """Stop here, since a tower for such lengths may take minutes to build."""
    faults_before = len(faults.found)
    report_slips(length_slips(parts, units), parts.get("intended") or (), faults)
    if len(faults.found) > faults_before:
        raise faults.error()


def build_problem(
    parts: dict[str, Any], units: Units, faults: Faults, one: OneOf | None = None
) -> Problem:
    """Compile the entries of a file, or only `one` variant of its family.

    Each step runs if what it needs is sound, so that one pass finds every fault it can.
    """
    if parts.get("unresolved"):
        faults.keeps_doubts = True
    hypotheses, rules = parts.get("hypotheses"), parts.get("rules")
    material = parts["material"].material(units) if "material" in parts else None
    truss, option_keys, family, *_ = form = node_by_node(parts, units, faults, one)
    sections, named = parts.get("catalog"), named_sections(truss)
    sections = sections and chosen_sections(sections, named, units.metres, faults)
    catalog = build_catalog(sections, named, units.metres, faults) if sections else None
    catalog = one.family.sizing.catalog if one else catalog
    if rules and material and catalog:
        for key, need in rules.unmet_needs(material, catalog).items():
            faults.add((key,), need)
    if truss is None:
        raise faults.error()
    members = sum(len(group.members) for group in truss.groups.values())
    refuse_oversized_model(members, len(hypotheses or ()), faults)
    structure, groups = build_structure(truss, faults), Groups(truss.groups, option_keys, faults)
    if family and any(group.optional for group in truss.groups.values()):
        faults.add(("tower", "groups"), "a family has no `optional` groups; try --layout free")
    load_array(hypotheses or {}, structure, faults)
    limits = limit_array(parts.get("displacement_limits", []), structure, faults)
    if rules:
        groups.check_options(rules)
    if catalog:
        start_sections = groups.start_sections(catalog, material)
        section_limits = groups.section_limits(parts.get("fabrication"), catalog, units.metres)
    if rules and material and catalog:
        group_details = groups.details(rules, material, catalog, units)
        costs, objective = parts.get("costs"), parts.get("objective")
        prices = compile_prices(costs, objective, catalog, group_details, units, faults)
    faults.raise_any()

    # What follows reads the geometry, which is now known to be sound.
    assert material and catalog and sections
    defaults = _defaults(parts)
    parts |= {
        "self_weight": bool(parts["self_weight"]),
    } | defaults
    file = ProblemFile.model_construct(**parts)
    line = compile_line(parts, defaults, form, structure, units, faults)
    cases = form.on_every_tower(all_load_cases(parts, line, structure, faults))
    refuse_oversized_model(members, len(cases), faults)
    loads = load_array({name: case.forces for name, case in cases.items()}, structure, faults)
    partners = crossing_partners(truss.crossings or [], structure, faults)
    shape, wind, feet = shape_limits(truss, structure, units.metres, faults), None, None
    if line.body_wind and cases:
        check_wind_needs(cases.values(), structure, faults)
        faces = truss.faces or []
        wind = body_wind(line.body_wind, faces, cases.values(), structure, units.metres, faults)
    if file.foundations or file.objective == "cost":
        feet = foot_limits(file.foundations, structure, units.newtons)
        limits[structure.fixed] = np.inf  # the search finds reactions in these places
    faults.raise_any()

    document = _document(file, sections, structure, catalog, start_sections)
    limited = np.flatnonzero(np.isfinite(limits))
    problem = Problem(
        name=parts["name"],
        units=units,
        document={key: part for key, part in document.items() if key not in defaults},
        drawn_for=parts.get("drawn_for"),
        family=family,
        structure=Structure(
            dimensions=structure.dimensions,
            variables=structure.variables,
            node_names=tuple(structure.rows),
            origin=structure.origin * units.metres,
            placement=structure.placement * units.metres,
            fixed=structure.fixed,
            ends=structure.ends,
            member_group=structure.member_group,
            group_names=tuple(truss.groups),
            group_roles=tuple(group.role for group in truss.groups.values()),
            added_groups=frozenset(name for name, group in truss.groups.items() if group.added),
        ),
        sizing=Sizing(
            start_sections=start_sections,
            catalog=catalog,
            material=material,
            rules=file.rules,
            details=tuple(group_details),
            member_detail=structure.member_group,
            auxiliary=AuxiliaryChecks.none(members, len(structure.rows)),
            target_utilisation=file.target_utilisation,
            prices=prices,
        ),
        loading=Loading(
            self_weight=parts["self_weight"],
            load_case_names=tuple(cases),
            loads=loads * units.newtons,
            safety_factors=np.array([case.factor for case in cases.values()]),
            self_weight_multiples=np.array([case.self_weight for case in cases.values()]),
            wind=wind and line.with_curves(wind),
            ice=steel_ice(cases.values()),
            unfactored=unfactored_loads(cases, line.body_wind, structure, units, faults),
            line=line.record,
            generated_load_cases={name: case.origin for name, case in cases.items() if case.origin},
            combinations=with_self_weight(file.combinations or {}, parts["self_weight"]),
        ),
        limits=Limits(
            displacements=DisplacementLimits(limited, limits.ravel()[limited] * units.metres),
            sections=section_limits,
            shape=line.added_to(shape),
            feet=feet,
            least_buckling_factor=file.least_buckling_factor,
            neglected_second_order=file.neglected_second_order,
        ),
    )
    check_reachable(problem, file.tower is not None, faults)
    slips = [*likely_slips(problem), *load_slips(problem), *weak_steel(problem)]
    report_slips(slips, file.intended or (), faults)
    faults.raise_any()
    warnings = tuple(_distinct(file.warnings, faults.warnings))
    notes = (*faults.notes, *factored_displacements(problem), *uncovered_steel(problem))
    problem = replace(problem, document=with_units_stated(problem.document))
    problem = with_held_joints(replace(problem, notes=notes, warnings=warnings))
    problem = with_euler_limit(problem)
    problem = with_good_practice(with_auxiliary_checks(with_hangers(problem), partners))
    problem = _with_unresolved(problem, _distinct(file.unresolved, faults.unresolved))
    return _with_tower(problem, file.tower) if file.tower and not one else problem


def _defaults(parts: Mapping[str, Any]) -> dict[str, Any]:
    """The top-level keys that the file leaves out, and its line or its design code supplies."""
    is_real = parts["line"] or isinstance(parts["rules"], BoltedAngles)
    if is_real and parts["self_weight"] is None:
        return {"self_weight": True}
    return {}


def _distinct(written: list[str] | None, found: list[str]) -> list[str]:
    """The file's own entries, and then those found that it does not have yet."""
    return list(dict.fromkeys([*(written or ()), *found]))


def _with_unresolved(problem: Problem, entries: list[str]) -> Problem:
    """Put the entries in the document too, so that whatever is compiled from it has them."""
    document = {key: part for key, part in problem.document.items() if key != "unresolved"}
    if entries:
        document["unresolved"] = entries
    return replace(problem, document=document, unresolved=tuple(entries))


def _with_tower(problem: Problem, tower: TowerEntry) -> Problem:
    """Keep the file in the `tower:` form too. No one truss stands for a family or a free layout."""
    document = {key: part for key, part in problem.document.items() if key != "truss"}
    document["tower"] = tower.model_dump(mode="json", exclude_unset=True, exclude_none=True)
    return replace(
        problem,
        tower=json.dumps(document),
        document=document if problem.family or tower.layout == "free" else problem.document,
    )


def _units(content: dict[str, Any]) -> Units:
    """Wrong units are a fault of their own; any others will do for finding the rest."""
    given, usual = content.get("units"), {"length": "m", "force": "N", "mass": "kg"}
    sound = valid_parts(UnitsEntry, given, Faults("")) if isinstance(given, dict) else {}
    return Units(**usual | sound)


def _document(
    file: ProblemFile,
    sections: CatalogEntry,
    structure: WrittenStructure,
    catalog: Catalog,
    rows: Indices,
) -> dict[str, Any]:
    document = file.model_dump(mode="json", exclude_none=True, exclude={"truss", "tower"})
    document["catalog"] = sections.model_dump(exclude_none=True)
    document["displacement_limits"] = [
        {"nodes": "all"} | limit for limit in document["displacement_limits"]
    ]
    for group, row in zip(structure.document["groups"].values(), rows, strict=True):
        if row != NO_SECTION:
            group["section"] = catalog.labels[row]
    return document | {"truss": structure.document}

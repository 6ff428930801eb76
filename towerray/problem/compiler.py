"""Compiles a problem file of either form to the frozen `Problem`."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from towerray.model import NO_SECTION, ROLES, Catalog, Indices, Material, Problem
from towerray.problem.catalogs import build_catalog, find_section, inline_catalog
from towerray.problem.examples import example_names, example_path
from towerray.problem.faults import Faults, Key, suggestion
from towerray.problem.loading import factor_array, limit_array, load_array
from towerray.problem.reader import read_data, read_file
from towerray.problem.schema import GRADES, CatalogEntry, MaterialEntry, ProblemFile, TrussEntry
from towerray.problem.structure import Structure, build_structure
from towerray.problem.tower_form import expand_tower
from towerray.problem.validation import check_header, valid_parts
from towerray.rules.base import RuleSet
from towerray.units import Units

STEEL_MODULUS = 210e9
STEEL_DENSITY = 7850.0


def load_problem(source: str | Path) -> Problem:
    """Read a YAML or JSON problem file, or the shipped example of that name."""
    path = Path(source)
    if str(source) in example_names() and not os.path.isfile(path):
        path = example_path(str(source))
    elif not os.path.exists(path):
        faults = Faults(str(source))
        remedy = f"check the path; for an example, {suggestion(path.stem, example_names())}"
        faults.add((), f"no such file or example; {remedy}")
        raise faults.error()
    content, faults = read_file(path)
    return _compile(content, path.stem, path.parent, faults)


def compile_problem(document: Mapping[str, Any]) -> Problem:
    """Compile the content of a problem file. A catalog file is found from the current folder."""
    faults = Faults("problem")
    return _compile(read_data(document, faults), "problem", Path(), faults)


def _compile(content: Any, default_name: str, folder: Path, faults: Faults) -> Problem:
    """Each step runs if what it needs is sound, so that one pass finds every fault it can."""
    check_header(content, "`units`, `material`, `hypotheses` and a `truss` or `tower`", faults)
    parts = valid_parts(ProblemFile, content, faults)
    # Wrong units are a fault already; any others will do for finding the rest.
    units = Units(**dict(parts["units"])) if "units" in parts else Units("m", "N", "kg")
    hypotheses, rules = parts.get("hypotheses"), parts.get("rules")
    material = _material(parts["material"], units) if "material" in parts else None
    sections = parts.get("catalog")
    sections = sections and inline_catalog(sections, folder, units.metres, faults)
    catalog = build_catalog(sections, units.metres, faults) if sections else None
    truss, section_keys = _truss(parts, units, faults)
    if rules and material and catalog:
        for key, need in rules.unmet_needs(material, catalog).items():
            faults.add((key,), need)
    if hypotheses:
        factors = factor_array(parts.get("safety_factors", {}), hypotheses, faults)
    if truss is None:
        raise faults.error()
    structure = build_structure(truss, faults)
    loads = load_array(hypotheses or {}, structure, faults)
    limits = limit_array(parts.get("displacement_limits", []), structure, faults)
    if rules:
        _check_roles(rules, truss, faults)
    if catalog:
        start_sections = _start_sections(truss, section_keys, catalog, faults)
    faults.raise_any()

    assert material and catalog and sections
    parts["name"] = parts["name"] or default_name
    file = ProblemFile.model_construct(**parts)
    group_sizes = [len(group.members) for group in truss.groups.values()]
    return Problem(
        name=parts["name"],
        units=units,
        document=_document(file, sections, structure, catalog, start_sections),
        dimensions=structure.dimensions,
        variables=structure.variables,
        node_names=tuple(structure.rows),
        origin=structure.origin * units.metres,
        placement=structure.placement * units.metres,
        fixed=structure.fixed,
        ends=structure.ends,
        member_group=np.repeat(np.arange(len(group_sizes), dtype=np.int64), group_sizes),
        group_names=tuple(truss.groups),
        group_roles=tuple(group.role for group in truss.groups.values()),
        start_sections=start_sections,
        catalog=catalog,
        material=material,
        self_weight=file.self_weight,
        hypothesis_names=tuple(file.hypotheses),
        loads=loads * units.newtons,
        safety_factors=factors,
        rules=file.rules,
        displacement_limits=limits * units.metres,
    )


def _truss(
    parts: dict[str, Any], units: Units, faults: Faults
) -> tuple[TrussEntry | None, dict[str, Key]]:
    """The structure node by node, and where in the file each start section was given."""
    if "truss" not in parts or "tower" not in parts:
        return None, {}
    if bool(parts["truss"]) == bool(parts["tower"]):
        message = "give exactly one of `truss` (nodes and members) and `tower` (modules)"
        faults.add(("tower",) if parts["tower"] else (), message)
        return None, {}
    if truss := parts["truss"]:
        return truss, {name: ("truss", "groups", name, "section") for name in truss.groups}
    content, keys = expand_tower(parts["tower"], units.metres, faults)
    return TrussEntry.model_validate(read_data(content, faults)) if content else None, keys


def _material(entry: MaterialEntry, units: Units) -> Material:
    if entry.grade:
        return Material(STEEL_MODULUS, STEEL_DENSITY, GRADES[entry.grade])
    assert entry.E and entry.density
    density = entry.density * units.kilograms / units.metres**3
    return Material(entry.E * units.pascals, density, None)


def _check_roles(rules: RuleSet, truss: TrussEntry, faults: Faults) -> None:
    for name, group in truss.groups.items():
        if rules.needs_roles and group.role is None:
            remedy = f"add `role` with one of {', '.join(ROLES)}"
            faults.add(("truss", "groups", name), f"{rules.code} needs this group's role; {remedy}")


def _start_sections(
    truss: TrussEntry, keys: dict[str, Key], catalog: Catalog, faults: Faults
) -> Indices:
    rows = [
        find_section(catalog, group.section, keys[name], faults) if group.section else NO_SECTION
        for name, group in truss.groups.items()
    ]
    return np.array(rows, np.int64)


def _document(
    file: ProblemFile, sections: CatalogEntry, structure: Structure, catalog: Catalog, rows: Indices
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

"""The tables of what a design was checked against: steel, rules, the line and its cables."""

from collections.abc import Iterator, Mapping
from typing import Any

from towerray.model import AXES, Material
from towerray.model.table import Column, ColumnKind, Record, Table, column_of, prose_column
from towerray.model.text import plural
from towerray.problem.designs import group_materials
from towerray.problem.documents import stored_document
from towerray.verdict.check import Check
from towerray.verdict.explanation.working import working_units
from towerray.verdict.loads import assumed_text

LISTED_GROUPS = 12
WAYS = ("towards -y", "towards +y")


def design_basis(check: Check) -> Table:
    """Return the analysis, axes, units, steel and rules, each in a line of words."""
    problem = check.basic_tower.problem
    units, sizing = problem.units, problem.sizing
    unit, size = working_units(units)["stress"]
    modulus, density = sizing.material.modulus / size, sizing.material.density
    items = {
        "Analysis": _analysis_text(check),
        "Axes": _axes_text(check),
        "Units": f"{units.length}, {units.force}, {units.mass}",
        "Material": f"E {modulus:,.0f} {unit}, density {density:,.0f} kg/m³",
        **_grade_texts(check),
        "Rule set": _settings_text(sizing.rules.model_dump(mode="json", exclude_none=True)),
        "Catalog": plural(len(sizing.catalog.labels), "section"),
        "Self weight": "in every load case" if problem.loading.self_weight else "not applied",
    }
    columns = [Column("item", list(items)), prose_column("value", list(items.values()))]
    return Table("design basis", columns)


def _analysis_text(check: Check) -> str:
    linear = "elastic truss with pinned joints, of first order"
    if not check.stability.checked:
        return linear
    return (
        f"{linear}; then of second order, with pinned joints and with continuous legs. "
        "Each member is checked for the worst of the three"
    )


def _axes_text(check: Check) -> str:
    if check.verdict.problem.specification.has_tower:
        return "x across the line, y along it, z up"
    return f"{AXES[check.basic_tower.problem.structure.dimensions - 1]} is up"


def _grade_texts(check: Check) -> dict[str, str]:
    """Return the strengths of each grade in use, and the groups that are made of it."""
    users: dict[Material, list[str]] = {}
    for group, material in group_materials(check.verdict.problem, check.verdict.design).items():
        users.setdefault(material, []).append(group)
    unit, size = working_units(check.units)["stress"]
    described = {}
    for material, groups in users.items():
        strengths = {
            "yield stress": material.yield_stress,
            "tensile strength": material.tensile_strength,
        }
        parts = [f"{name} {value / size:.4g} {unit}" for name, value in strengths.items() if value]
        parts += [
            f"yield stress {fy / size:.4g} {unit} above {thickness * 1e3:.0f} mm"
            for thickness, fy in material.when_thicker
        ]
        where = ", ".join(groups[:LISTED_GROUPS])
        if len(users) == 1:
            where = "every group"
        elif len(groups) > LISTED_GROUPS:
            where += f" and {len(groups) - LISTED_GROUPS} more"
        if parts:
            described[f"Grade {material.grade or 'as given'}"] = f"{', '.join(parts)}; in {where}"
    return described


def _settings_text(settings: dict[str, Any]) -> str:
    def spelt(value: Any) -> str:
        if isinstance(value, dict):
            return f"({_settings_text(value)})"
        if isinstance(value, list):
            return " or ".join(map(spelt, value))
        return _value_text(value, digits=10)

    return ", ".join(f"{key} {spelt(each)}".removeprefix("code ") for key, each in settings.items())


def _value_text(value: Any, digits: int = 6) -> str:
    """Return a value much as a problem file spells it."""
    if isinstance(value, list | tuple):
        return ", ".join(map(_value_text, value))
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    return str(value)


def line_data(check: Check) -> Table:
    """Return the keys of the line and of the wind on its body, if the problem has a line."""
    problem = check.verdict.problem
    given: dict[str, list[str]] = {}
    if problem.specification.has_line:
        document = stored_document(problem)
        for key, value in _entries({key: document.get(key) for key in ("line", "body_wind")}):
            part, _, name = key.rpartition(".")
            given.setdefault(part, []).append(f"{name} = {value}")
    columns = [
        Column("part", list(given)),
        prose_column("values", ["; ".join(values) for values in given.values()]),
    ]
    return Table("line data", columns)


def _entries(mapping: Mapping[str, Any], place: str = "") -> Iterator[tuple[str, str]]:
    for key, value in mapping.items():
        if isinstance(value, Mapping):
            yield from _entries(value, f"{place}{key}.")
        elif value is not None and value != []:
            yield place + key, _value_text(value)


def assumptions(check: Check) -> Table:
    """Return each value that the file left out, and why that one was taken."""
    items = check.assumptions
    columns = [
        column_of(items, "key"),
        prose_column("value", list(map(assumed_text, items))),
        prose_column("reason", [item["reason"] for item in items]),
    ]
    return Table("assumed", columns)


def cables(check: Check) -> Table:
    """Return a column for each cable, and a row for each property that any of them has."""
    length, force = check.units.length, check.units.force
    titles = {
        "name": "Name",
        "bundle": "Cables in a bundle",
        "diameter": f"Diameter, {length}",
        "weight": f"Weight, {force}/{length}",
        "area": f"Area, {length}²",
        "E": f"Modulus, {force}/{length}²",
        "expansion": "Expansion, per °C",
        "strength": f"Rated strength, {force}",
        "ruling_span": f"Longest ruling span, {length}",
    }
    found = check.cables
    keys = [key for key in titles if any(cable[key] for cable in found.values())]
    columns = [Column("property", [titles[key] for key in keys])]
    for name, cable in found.items():
        cells = [cable[key] for key in keys]
        columns.append(Column(name, cells, kind=ColumnKind.NAME, format=_value_text))
    return Table("cables", columns)


def cable_states(check: Check) -> Table:
    """Return each cable's load, tension and sag in every state, over the ruling span."""
    length, force = check.units.length, check.units.force
    states = list(_states(check))
    columns = [
        column_of(states, "cable"),
        column_of(states, "name", title="State"),
        column_of(states, "source", title="From"),
        column_of(states, "temperature", unit="°C", kind=ColumnKind.NUMBER),
        column_of(states, "load", unit=f"{force}/{length}"),
        column_of(states, "tension", unit=force),
        column_of(states, "of_rated_strength", unit="%"),
        column_of(states, "sag", unit=length),
    ]
    return Table("cable states", columns).without_empty("of_rated_strength")


def _states(check: Check) -> Iterator[Record]:
    """Yield each cable's states: once, or for the section on each side if the two differ."""
    for key, cable in check.cables.items():
        name, sections = key.replace("_", " "), cable["sections"]
        by_label = {name: cable["states"]}
        if sections[0] != sections[-1]:
            sides = zip(WAYS, sections, strict=True)
            by_label = {f"{name}, {way}": section["states"] for way, section in sides}
        for label, states in by_label.items():
            for state in states:
                share = None
                if cable["strength"]:
                    share = 100 * state["tension"] / cable["strength"]
                yield state | {"cable": label, "of_rated_strength": share}

"""What a design was checked against: material, rules and loads."""

import math
from collections import Counter
from typing import Any

from towerray.model import AXES, Material
from towerray.model.text import plural
from towerray.outputs.drawing.grid import Cell, Grid, grid
from towerray.outputs.tables.design import nodal_loads
from towerray.problem.designs import group_materials
from towerray.verdict.check import Check
from towerray.verdict.loads import origin_text
from towerray.verdict.members.working import working_units

LISTED_GROUPS = 12


def assumptions(check: Check) -> Grid:
    problem = check.problem
    units, material = problem.units, problem.sizing.material
    unit, size = working_units(units)["stress"]
    parts = [f"E {material.modulus / size:,.0f} {unit}", f"density {material.density:,.0f} kg/m³"]
    items = {
        "Analysis": _analysis(check),
        "Axes": "x across the line, y along it, z up"
        if problem.tower
        else f"{AXES[problem.structure.dimensions - 1]} is up",
        "Units": f"{units.length}, {units.force}, {units.mass}",
        "Material": ", ".join(parts),
        **_grades(check),
        "Rule set": _spelt(problem.sizing.rules.model_dump(mode="json", exclude_none=True)),
        "Catalog": plural(len(problem.sizing.catalog.labels), "section"),
        "Self weight": "in every load case" if problem.loading.self_weight else "not applied",
    }
    return grid({"Item": list(items), "Value": [Cell(text, "prose") for text in items.values()]})


def _analysis(check: Check) -> str:
    linear = "elastic truss with pinned joints, of first order"
    if not check.stability.checked:
        return linear
    return (
        f"{linear}; then of second order, with pinned joints and with continuous legs. "
        "Each member is checked for the worst of the three"
    )


def _grades(check: Check) -> dict[str, str]:
    """The strengths of each grade in use, and the groups that are made of it."""
    users: dict[Material, list[str]] = {}
    for group, material in group_materials(check.whole.problem, check.whole.design).items():
        users.setdefault(material, []).append(group)
    described, (unit, size) = {}, working_units(check.problem.units)["stress"]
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
        where = ", ".join(groups[:LISTED_GROUPS]) if len(users) > 1 else "every group"
        if len(users) > 1 and len(groups) > LISTED_GROUPS:
            where += f" and {len(groups) - LISTED_GROUPS} more"
        if parts:
            described[f"Grade {material.grade or 'as given'}"] = f"{', '.join(parts)}; in {where}"
    return described


def hypotheses(check: Check) -> Grid:
    problem = check.problem
    totals = nodal_loads(check).sum(axis=1)
    governs = Counter(item.hypothesis for item in check.governing if item.group is not None)
    columns: dict[str, Any] = {"Load case": problem.loading.load_case_names}
    for axis in range(problem.structure.dimensions):
        columns[f"Total {AXES[axis]}, {problem.units.force}"] = totals[:, axis].tolist()
    columns["Safety factor"] = problem.loading.safety_factors.tolist()
    if problem.loading.self_weight:
        columns["Whole factor on self weight"] = problem.loading.self_weight_factors.tolist()
    cases = check.loads.values()
    if problem.loading.wind:
        columns[f"Of which wind on the body, {problem.units.force}"] = [
            case["body_wind"] and math.hypot(*case["body_wind"]["total"]) for case in cases
        ]
    if problem.loading.ice:
        unit, size = working_units(problem.units)["length"]
        columns[f"Ice on the steel, {unit}"] = [
            t / size or None for t in problem.loading.ice.thicknesses
        ]
        columns[f"Its weight, {problem.units.force}"] = [
            case["ice"] and case["ice"]["weight"] for case in cases
        ]
    if problem.loading.generated_load_cases or problem.loading.combinations:
        columns["From"] = [Cell(origin_text(case), "prose") for case in cases]
    return grid(
        columns | {"Groups governed": [governs[h] for h in problem.loading.load_case_names]}
    )


def held_joints(check: Check) -> Grid | None:
    if not (joints := check.held_joints):
        return None
    return grid(
        {
            "Node": [joint["node"] for joint in joints],
            "Kind": [joint["kind"] for joint in joints],
            "Held along": [" and ".join(map(_vector, joint["directions"])) for joint in joints],
            "Carried by": [Cell(", ".join(joint["carried_by"]), "prose") for joint in joints],
        }
    )


def _vector(parts: list[float]) -> str:
    return f"({', '.join(f'{part:z.3f}' for part in parts)})"


def _spelt(settings: dict[str, Any]) -> str:
    def value(item: Any) -> str:
        if isinstance(item, dict):
            return f"({_spelt(item)})"
        if isinstance(item, list):
            return " or ".join(map(value, item))
        if isinstance(item, bool):
            return str(item).lower()
        return f"{item:.10g}" if isinstance(item, float) else str(item)

    return ", ".join(f"{key} {value(item)}".removeprefix("code ") for key, item in settings.items())

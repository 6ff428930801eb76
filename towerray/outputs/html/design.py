"""What the page says of one design: its checks, materials and reactions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from towerray.model.table import Table
from towerray.outputs.drawing.grid import (
    MOST_ROWS,
    Cell,
    Grid,
    figure_cell,
    grid,
    utilisation_cell,
    weight_cell,
)
from towerray.outputs.drawing.palette import UTILISATION_BANDS, Band, utilisation_band
from towerray.outputs.tables import bill
from towerray.outputs.tables import design as tables
from towerray.outputs.tables import family as family_tables
from towerray.verdict.check import Check
from towerray.verdict.governing import GoverningCheck

# Any other field of a governing check gets a column under its own name.
PLACED_FIELDS = {
    *("check", "utilisation", "group", "section", "member", "node", "axis"),
    *("hypothesis", "demand", "capacity", "unit", "subject", "grade", "bolt_utilisation"),
    *("analysis", "remedy"),  # the verdict gives the remedy
}


@dataclass(frozen=True)
class Spread:
    check: str
    count: int
    bands: list[tuple[Band, int]]
    largest: Cell


def spreads(check: Check) -> list[Spread]:
    found = []
    for name, used in check.assessment.by_check.items():
        applied = used[used > 0]
        counts = np.bincount(utilisation_band(applied), minlength=len(UTILISATION_BANDS)).tolist()
        bands = [(band, n) for band, n in zip(UTILISATION_BANDS, counts, strict=True) if n]
        found.append(Spread(name, len(applied), bands, utilisation_cell(float(used.max()))))
    return found


def headline_check(check: Check) -> GoverningCheck:
    """A cap that is merely used up stands at exactly 1, and would hide what sizes the steel."""
    structural = (c for c in check.governing if c.group is not None or c.hypothesis is not None)
    return next(structural) if check.whole.feasible else check.governing[0]


def groups(check: Check) -> Grid:
    """In the file's order, unless there are too many to show: then the worst come first."""
    problem = check.whole.problem
    items = [item for item in check.governing if item.group is not None]
    if len(items) <= MOST_ROWS:
        order: dict[str | None, int] = {
            name: i for i, name in enumerate(problem.structure.group_names)
        }
        items.sort(key=lambda item: order[item.group])
    sections = [item.section and tables.section_name(problem, item.section) for item in items]
    leading = {
        "Group": [item.group for item in items],
        "Section": sections,
        **({"Grade": [item.grade for item in items]} if any(check.grades.values()) else {}),
        "Utilisation": [utilisation_cell(item.utilisation) for item in items],
        "Governing member": [_wrapping(tables.member_name(item)) for item in items],
    }
    return _checks(leading, items, check.stability.checked, problem.units.force)


def other_limits(check: Check) -> Grid | None:
    items = [item for item in check.governing if item.group is None]
    leading = {
        "Place": [_wrapping(item.place) for item in items],
        "Utilisation": [utilisation_cell(item.utilisation) for item in items],
    }
    return _checks(leading, items, any(item.analysis for item in items)) if items else None


def _wrapping(text: str | None) -> Cell | None:
    return None if text is None else Cell(text, "prose")


def _checks(
    leading: dict[str, Any],
    items: Sequence[GoverningCheck],
    analyses: bool,
    force_unit: str | None = None,
) -> Grid:
    columns: dict[str, Any] = leading | {
        "Check": [_wrapping(item.check) for item in items],
        "Load case": [_wrapping(item.hypothesis) for item in items],
    }
    if analyses:
        columns["Analysis"] = [item.analysis for item in items]
    demands, capacities = [item.demand for item in items], [item.capacity for item in items]
    if force_unit and all(item.unit in (force_unit, None) for item in items):
        columns |= {f"Force, {force_unit}": demands, f"Capacity, {force_unit}": capacities}
    else:
        columns["Demand"] = list(map(figure_cell, demands))
        columns["Capacity"] = list(map(figure_cell, capacities))
        columns["Unit"] = [item.unit for item in items]
    for name in tables.filled_fields(items):
        if name not in PLACED_FIELDS:
            columns[name.replace("_", " ").capitalize()] = [getattr(item, name) for item in items]
        if name == "bolts":
            used = (utilisation_cell(item.bolt_utilisation) for item in items)
            columns["Bolt utilisation"] = [replace(cell, bar=None) for cell in used]  # no room
    return grid(columns)


def bill_of_materials(check: Check) -> Grid:
    columns = _columns(bill.bill_of_materials(check))
    columns["Section"] = [tables.section_name(check.problem, label) for label in columns["Section"]]
    if check.of_family:  # its parts add up to no one tower
        return grid(columns)
    sections = columns.pop("Section")
    grades = columns.pop("Grade")
    leading = {"Section": [*sections, "Total"]} | ({"Grade": [*grades, ""]} if any(grades) else {})
    for title, cells in columns.items():
        cells.append(Cell("") if title.startswith("Unit") else sum(cells))
    title = f"Weight, {check.problem.units.mass}"
    weights, columns[title] = columns[title], list(map(weight_cell, columns[title]))
    shares = [weight / weights[-1] for weight in weights]
    bars = [Cell(f"{share:.1%}", "number", share / max(shares[:-1])) for share in shares[:-1]]
    columns["Share"] = [*bars, Cell("")]
    return grid(leading | columns, total=True)


def estimates(check: Check) -> dict[str, Grid]:
    return {table.name: grid(_columns(table), total=True) for table in tables.estimates(check)}


def family(check: Check) -> dict[str, Grid] | None:
    if not check.of_family:
        return None
    variants = _columns(family_tables.variants(check))
    variants["Utilisation"] = list(map(utilisation_cell, variants["Utilisation"]))
    return {"variants": grid(variants), "parts": grid(_columns(family_tables.parts(check)))}


def reactions(check: Check) -> Grid:
    return grid(_columns(tables.reactions(check)))


def reaction_envelope(check: Check) -> Grid:
    """The most that each support gives, with the safety factors. The last axis is up."""
    problem = check.problem
    supports, factored = tables.factored_reactions(check)
    noise = 1e-9 * abs(factored).max()
    columns: dict[str, Any] = {"Support": supports}
    for title, values in (
        ("Compression", factored[..., -1]),
        ("Uplift", -factored[..., -1]),
        ("Horizontal", np.linalg.norm(factored[..., :-1], axis=-1)),
    ):
        peaks = list(zip(values.max(axis=0).tolist(), values.argmax(axis=0), strict=True))
        columns[f"{title}, {problem.units.force}"] = [v if v > noise else None for v, _ in peaks]
        columns[f"{title} under"] = [
            problem.loading.load_case_names[h] if v > noise else None for v, h in peaks
        ]
    return grid(columns)


def _columns(table: Table) -> dict[str, list[Any]]:
    """`weight (kg)` becomes `Weight, kg`."""
    titles = {name: "load case" if name == "hypothesis" else name for name in table.header}
    return {
        title[0].upper() + title[1:].replace(" (", ", ").rstrip(")"): [r[name] for r in table.rows]
        for name, title in titles.items()
    }

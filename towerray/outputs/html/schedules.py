"""The member schedules and the worked calculations, from the steps that the rule set recorded."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from towerray.codes.members.steps import wording
from towerray.codes.members.steps.shared import MARKS
from towerray.codes.members.trace import Figure
from towerray.outputs.drawing.grid import (
    EMPTY,
    MOST_ROWS,
    Cell,
    Grid,
    grid,
    number_cell,
    utilisation_cell,
)
from towerray.outputs.tables.design import section_name
from towerray.outputs.tables.sections import section_table
from towerray.verdict.check import Check
from towerray.verdict.members.explanation import Calculation, Explanation
from towerray.verdict.members.working import number_text, working_units
from towerray.verdict.members.worst_bars import WorstBar

MOST_WORKED = 200  # groups; each takes up to 15 kB of the page
Row = tuple[int, WorstBar]


@dataclass(frozen=True)
class Worked:
    mark: int
    explanation: Explanation
    is_open: bool  # and so printed


def schedules(check: Check) -> dict[str, Any]:
    """With too many groups, those that are used most."""
    problem = check.whole.problem
    places = {name: group for group, name in enumerate(problem.structure.group_names)}
    ranked = [places[item.group] for item in check.governing if item.group is not None]
    calculation = Calculation(check, sorted(ranked[:MOST_ROWS]))

    def worst(applies: Callable[[WorstBar], bool]) -> list[Row]:
        chosen = {g: list(filter(applies, bars)) for g, bars in calculation.bars.items()}
        return [(g, max(bars, key=lambda b: b.utilisation)) for g, bars in chosen.items() if bars]

    def table(rows: list[Row], with_steps: bool = False) -> Grid | None:
        return _schedule(check, calculation, rows, with_steps) if rows else None

    def is_bolts(bar: WorstBar) -> bool:
        return bar.check.startswith("bolts in")

    def is_strut(bar: WorstBar) -> bool:
        return bar.sign < 0 and bar.check.startswith(("compression", "buckling"))

    others = worst(lambda b: b.sign < 0 and not is_bolts(b) and not is_strut(b))
    # On paper the strut of each role that is used most, and the worst failure, stand for the rest.
    printed = {
        problem.structure.group_roles[group]: group
        for group in reversed(_by_force(calculation, ranked))
    }
    opened = {*printed.values(), *(() if check.feasible else ranked[:1])}
    worked = sorted({*ranked[:MOST_WORKED], *opened})
    made = dict.fromkeys(bar.check for bars in calculation.bars.values() for bar in bars)
    clauses = calculation.clauses
    cited = [Cell(clauses.get(name, "").replace("`", ""), "prose") for name in made]
    return {
        "sections": _sections(check, calculation),
        "buckling": table(worst(is_strut), with_steps=True),
        "holding": table(others),
        "tension": table(worst(lambda bar: bar.sign > 0 and not is_bolts(bar))),
        "bolts": table(worst(is_bolts)),
        "proportions": _proportions(check, calculation),
        "clauses": grid({"Check": list(made), "Clause": cited}),
        "marks": MARKS if problem.sizing.rules.for_angles else None,
        "units": [working_units(problem.units)[kind][0] for kind in ("force", "length", "stress")],
        "worked": [Worked(g + 1, calculation.explanation(g), g in opened) for g in worked],
        "not_listed": max(len(ranked) - MOST_ROWS, 0),
        "not_worked": len(ranked) - len(worked),
    }


def _by_force(calculation: Calculation, ranked: list[int]) -> list[int]:
    def used(group: int) -> float:
        return max(
            (
                bar.utilisation
                for bar in calculation.bars[group]
                if bar.sign < 0 and not bar.check.startswith("bolts")
            ),
            default=0,
        )

    return sorted(ranked[:MOST_ROWS], key=used, reverse=True)


def _sections(check: Check, calculation: Calculation) -> Grid:
    every = section_table(check).rows
    rows = [every[group] for group in calculation.bars]
    columns: dict[str, Any] = {}
    for key in rows[0]:
        cells = [row[key] for row in rows]
        if any(cell is not None for cell in cells):
            title = key.replace(" (", ", ").rstrip(")")
            columns[title if key.startswith(("t ", "f")) else title[0].upper() + title[1:]] = [
                number_cell(number_text(cell)) if isinstance(cell, float) else cell
                for cell in cells
            ]
    items = [calculation.governing[row["group"]] for row in rows]
    columns["Section"] = [section_name(check.problem, row["section"]) for row in rows]
    columns["Governed by"] = [Cell(item.check, "prose") for item in items]
    columns["U"] = [_used(item.utilisation) for item in items]
    return grid(columns)


def _leading(check: Check, groups: list[int]) -> dict[str, Any]:
    names = check.whole.problem.structure.group_names
    return {"Mark": [group + 1 for group in groups], "Group": [names[group] for group in groups]}


def _schedule(check: Check, calculation: Calculation, rows: list[Row], with_steps: bool) -> Grid:
    problem = check.whole.problem
    columns, units = _leading(check, [group for group, _ in rows]), working_units(problem.units)
    checks, force = [calculation.worked(bar) for _, bar in rows], problem.units.force
    columns["Check"] = [Cell(item.check.removeprefix("buckling "), "prose") for item in checks]
    if rows[0][1].check.startswith("bolts"):
        columns["Bolts"] = [calculation.governing[name].bolts for name in columns["Group"]]
    if with_steps:
        found = [{"L": bar.length} | dict(_by_key(bar.figure)) for _, bar in rows]
        for key, title in ({"L": "L"} | dict(wording(problem.sizing.rules.code).tabulated)).items():
            figures = [steps.get(key) for steps in found]
            if first := next(filter(None, figures), None):
                unit, size = units[first.kind]
                cells = [number_cell(_short(f.value / size) if f else EMPTY) for f in figures]
                columns[f"{title}, {unit}" if unit else title] = cells
    columns[f"Capacity, {force}"] = [item.capacity for item in checks]
    columns[f"Force, {force}"] = [item.demand for item in checks]
    columns["Load case"] = [item.hypothesis and Cell(item.hypothesis, "prose") for item in checks]
    if check.of_family:
        columns["Variant"] = [Cell(str(item.variant), "prose") for item in checks]
    columns["U"] = [_used(item.utilisation) for item in checks]
    return grid(columns)


def _proportions(check: Check, calculation: Calculation) -> Grid | None:
    used = [
        {b.check: b.utilisation for b in bars if not b.sign} for bars in calculation.bars.values()
    ]
    names = dict.fromkeys(name for checks in used for name in checks)
    columns = {name.capitalize(): [_used(checks.get(name)) for checks in used] for name in names}
    return grid(_leading(check, list(calculation.bars)) | columns) if names else None


def _used(utilisation: float | None) -> Cell:
    cell = utilisation_cell(utilisation)
    return Cell(cell.text, cell.style)


def _short(value: float) -> str:
    return f"{value:.4g}" if value < 1000 else f"{value:.0f}"


def _by_key(figure: Figure) -> Iterator[tuple[str, Figure]]:
    """Every step behind a figure, the later ones last."""
    for part in figure.inputs:
        yield from _by_key(part)
    for key in figure.keys:
        yield key, figure

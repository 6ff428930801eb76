"""A table as the page shows it: every cell is text already."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from towerray.model.text import utilisation_text
from towerray.verdict.assessment import TOLERANCE

MOST_ROWS = 1000
SIGNIFICANT_DIGITS = 5
EMPTY = "–"


@dataclass(frozen=True)
class Cell:
    text: str
    style: str = ""  # a class of the style sheet
    bar: float | None = None  # from 0 to 1


@dataclass(frozen=True)
class Grid:
    header: list[Cell]
    rows: list[list[Cell]]
    footer: list[Cell]
    left_out: int


def grid(columns: Mapping[str, Sequence[Any]], total: bool = False) -> Grid:
    """Cells are text, numbers, None or `Cell`. With `total`, the last row is the footer."""
    cells = [_cells(values, _decimals(title, columns)) for title, values in columns.items()]
    header = [
        Cell(title, "number" if any("number" in cell.style for cell in column) else "")
        for title, column in zip(columns, cells, strict=True)
    ]
    rows = [list(row) for row in zip(*cells, strict=True)]
    footer = rows.pop() if total else []
    return Grid(header, rows[:MOST_ROWS], footer, max(0, len(rows) - MOST_ROWS))


def utilisation_cell(value: float | None) -> Cell:
    if value is None:
        return Cell(EMPTY, "number")
    passes = value <= 1 + TOLERANCE
    return Cell(utilisation_text(value, passes, 3), "number" if passes else "number fails", value)


def number_cell(text: str) -> Cell:
    return Cell(text, "number")


def figure_cell(value: float | None) -> Cell:
    """For a column whose rows differ in their units."""
    return _cell(value, _decimals("", {"": [value]}), numeric=True)


def weight_cell(weight: float | None) -> Cell:
    return number_cell(EMPTY if weight is None else f"{weight:,.2f}")


def _decimals(title: str, columns: Mapping[str, Sequence[Any]]) -> int:
    """Columns in one unit, which follows the comma of a title, share their decimals."""
    unit = title.partition(", ")[2]
    alike = (v for name, cells in columns.items() if name.partition(", ")[2] == unit for v in cells)
    sizes = [abs(value) for value in alike if isinstance(value, float) and math.isfinite(value)]
    digits = math.floor(math.log10(max(sizes, default=0) or 1)) + 1
    return min(max(SIGNIFICANT_DIGITS - digits, 0), 3 if digits > 0 else 6)


def _cells(values: Sequence[Any], decimals: int) -> list[Cell]:
    numeric = any(isinstance(value, int | float) for value in values)
    return [_cell(value, decimals, numeric) for value in values]


def _cell(value: Any, decimals: int, numeric: bool) -> Cell:
    if isinstance(value, Cell):
        return value
    if value is None:
        return Cell(EMPTY, "number" if numeric else "")
    if isinstance(value, int | float):
        text = f"{value:z,.{decimals}f}" if isinstance(value, float) else f"{value:,}"
        return number_cell(text.replace("-", "−"))
    return Cell(str(value))

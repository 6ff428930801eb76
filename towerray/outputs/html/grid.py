"""Writes a table for a page: every cell as text, with its style. The template adds the markup."""

import math
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest
from typing import Any

from towerray.model.table import CellFlag, Column, ColumnKind, Table
from towerray.outputs.wording import passes, used_text

MOST_ROWS = 1000
SIGNIFICANT_DIGITS = 5
EMPTY = "–"
TEXT_STYLES: dict[ColumnKind | None, str] = {
    ColumnKind.PROSE: "prose",
    ColumnKind.HEADLINE: "strong",
}


@dataclass(frozen=True)
class GridCell:
    """One cell of a page's table."""

    text: str
    style: str = ""  # classes of the style sheet
    bar: float | None = None  # from 0 to 1


@dataclass(frozen=True)
class Grid:
    """A table as the page shows it."""

    header: list[GridCell]
    rows: list[list[GridCell]]
    footer: list[GridCell]  # the totals, if there are any
    left_out: int  # rows past MOST_ROWS


def grid(table: Table) -> Grid:
    """Return the first rows of a table as text. Columns in one unit share their decimals."""
    header = [GridCell(column.heading, _alignment(column)) for column in table.columns]
    columns = [_cells(column, _shared_decimals(table, column.unit)) for column in table.columns]
    rows = [list(row) for row in zip(*columns, strict=True)]
    footer = []
    if table.has_total:
        footer = rows.pop()
    return Grid(header, rows[:MOST_ROWS], footer, max(0, len(rows) - MOST_ROWS))


def own_digits(number: float) -> str:
    """Return a number rounded by itself, for a column whose rows differ in their units."""
    return _rounded(number, _decimals([number]))


def _alignment(column: Column) -> str:
    return "number" if column.is_numeric else ""


def _cells(column: Column, decimals: int) -> list[GridCell]:
    alignment, rounded = _alignment(column), partial(_rounded, decimals=decimals)
    cells = []
    for value, flag, bar in zip_longest(column.cells, column.flags, column.bars):
        if value is None:
            cells.append(GridCell(EMPTY, alignment))
            continue
        if value == "" and alignment:
            cells.append(GridCell(""))
            continue
        if column.kind is ColumnKind.UTILISATION:
            text = column.text(value, used_text)
            if not passes(value):
                flag = CellFlag.FAILS
        else:
            text = column.text(value, rounded)
        styles = (alignment, TEXT_STYLES.get(column.kind), flag)
        cells.append(GridCell(text, " ".join(filter(None, styles)), bar))
    return cells


def _shared_decimals(table: Table, unit: str) -> int:
    """Return the decimals of the columns in a unit, among those that leave rounding to the page."""
    cells: list[Any] = []
    for column in table.columns:
        is_plain = column.format is None and column.kind in (None, ColumnKind.NUMBER)
        if is_plain and column.unit == unit:
            cells += column.cells
    return _decimals(cells)


def _decimals(cells: list[Any]) -> int:
    sizes = [abs(cell) for cell in cells if isinstance(cell, float) and math.isfinite(cell)]
    whole_digits = math.floor(math.log10(max(sizes, default=0) or 1)) + 1
    most = 3 if whole_digits > 0 else 6
    return min(max(SIGNIFICANT_DIGITS - whole_digits, 0), most)


def _rounded(number: float, decimals: int) -> str:
    if isinstance(number, float):
        return f"{number:z,.{decimals}f}".replace("-", "−")
    return f"{number:,}".replace("-", "−")

"""Finds a table: its file, its sheet or separator, and its header row."""

import os
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path

from towerray.errors import InputError
from towerray.files.faults import shown, suggestion
from towerray.files.fields import TableEntry
from towerray.files.tables.grids import Grid, Row
from towerray.files.tables.headers import Column, Match, match_columns, squeezed
from towerray.model.text import printable

MOST_TITLE_ROWS = 50


@dataclass(frozen=True)
class Layout:
    """What one kind of table holds."""

    sheet_names: str  # they settle which sheet is meant where several have the columns
    columns: Sequence[Column]
    example: str
    one_of: Sequence[str] = ()  # optional columns of which at least one must be there
    needs_units: bool = False
    harmless: str = ""  # a pattern for the words of further titles that change nothing
    must_be_whole: bool = True  # whether more of it on another sheet would change a force


@dataclass(frozen=True)
class Header:
    grid: Grid
    above: list[Row]
    row: Row
    matches: dict[str, list[Match]]
    missing: list[str]
    passed_over: Sequence["Header"] = ()  # the nearest to a header in each of the other sheets


def find_file(folder: Path, name: str) -> Path:
    """Windows writes \\ between folders, and macOS may store an accent apart from its letter."""
    for spelling in (name, name.replace("\\", "/"), unicodedata.normalize("NFD", name)):
        if os.path.exists(folder / spelling):
            return folder / spelling
    path = folder / name.replace("\\", "/")
    try:
        beside = [file.name for file in islice(path.parent.iterdir(), 1000)]
    except OSError:
        beside = []
    hint = suggestion(path.name, beside)
    remedy = hint if hint.endswith("?") else "give its path from the problem file's folder"
    raise InputError(printable(f"{path}: cannot be read, as there is no such file; {remedy}"))


def choose_header(path: Path, grids: list[Grid], entry: TableEntry, layout: Layout) -> Header:
    if entry.sheet is not None:
        sheets = [grid.sheet for grid in grids if grid.sheet]
        named = [grid for grid in grids if grid.sheet == entry.sheet]
        wanted = entry.sheet.strip().casefold()
        grids = named or [grid for grid in grids if grid.sheet.strip().casefold() == wanted]
        if not grids:
            remedy = suggestion(entry.sheet, sheets) if sheets else "it is not a workbook"
            raise InputError(printable(f"{path}: has no sheet {shown(entry.sheet)}; {remedy}"))
    headers = [header for grid in grids if (header := _find_header(grid, entry, layout))]
    example = f"write a header such as {layout.example}"
    if not headers:
        raise InputError(f"{path}: the table is empty; {example}, then the rows")
    complete = [header for header in headers if not header.missing]
    if not complete:
        nearest = max(headers, key=lambda header: (len(header.matches), len(header.row.cells)))
        titles, first = [cell.text for cell in nearest.row.cells], nearest.missing[0]
        cause = f"the header {shown(titles)} has no column for {', '.join(nearest.missing)}"
        remedy = f"{example}, or name yours: {{file: ..., columns: {{{first}: My title}}}}"
        place = nearest.grid.place + (f":{nearest.row.line}" if nearest.row.line else "")
        raise InputError(printable(f"{place}: {cause}; {remedy}"))
    named_so = [h for h in complete if squeezed(h.grid.sheet) in layout.sheet_names.split()]
    if len(complete) > 1 and len(named_so) != 1:
        sheets = [header.grid.sheet or header.grid.separator for header in complete]
        remedy = "choose one, as in {file: ..., sheet: ...}"
        raise InputError(f"{path}: {shown(sheets)} could each give this table; {remedy}")
    chosen = (named_so or complete)[0]
    return replace(chosen, passed_over=[header for header in headers if header is not chosen])


def _find_header(grid: Grid, entry: TableEntry, layout: Layout) -> Header | None:
    """The first row that has every required column, or else the one that comes nearest."""
    needed = [c.name for c in layout.columns if c.is_required or c.name in entry.columns]
    above: list[Row] = []
    nearest = None
    for row in islice(grid.rows, MOST_TITLE_ROWS):
        matches = match_columns([cell.text for cell in row.cells], layout.columns, entry.columns)
        missing = [name for name in needed if name not in matches]
        if layout.one_of and matches.keys().isdisjoint(layout.one_of):
            missing.append(layout.one_of[0])
        header = Header(grid, above, row, matches, missing)
        if not header.missing:
            return header
        if nearest is None or len(matches) > len(nearest.matches):
            nearest = header
        above.append(row)
    return nearest

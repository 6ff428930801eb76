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
from towerray.files.tables.grids import SheetGrid, SheetRow
from towerray.files.tables.headers import ColumnMatch, KnownColumn, match_columns
from towerray.files.words import bare_letters
from towerray.model.text import printable

MOST_TITLE_ROWS = 50


@dataclass(frozen=True)
class TableKind:
    """What one kind of table holds."""

    sheet_names: str  # they settle which sheet is meant where several have the columns
    columns: Sequence[KnownColumn]
    example: str
    one_of: Sequence[str] = ()  # optional columns of which at least one must be there
    needs_units: bool = False
    harmless: str = ""  # a pattern for the words of further titles that change nothing
    must_be_whole: bool = True  # whether more of it on another sheet would change a force


@dataclass(frozen=True)
class HeaderRow:
    """A row that may be a table's header, with the columns that it has and lacks."""

    grid: SheetGrid
    above: list[SheetRow]
    row: SheetRow
    matches: dict[str, list[ColumnMatch]]
    missing: list[str]
    passed_over: Sequence["HeaderRow"] = ()  # the nearest to a header in each of the other sheets


def find_file(folder: Path, name: str) -> Path:
    """Find a table's file from the problem's folder.

    Windows writes \\ between folders, and macOS may store an accent apart from its letter.
    """
    for spelling in (name, name.replace("\\", "/"), unicodedata.normalize("NFD", name)):
        if os.path.exists(folder / spelling):
            return folder / spelling
    path = folder / name.replace("\\", "/")
    try:
        beside = [file.name for file in islice(path.parent.iterdir(), 1000)]
    except OSError:
        beside = []
    remedy = suggestion(path.name, beside)
    if not remedy.endswith("?"):  # no name is near
        remedy = "give its path from the problem file's folder"
    raise InputError(printable(f"{path}: cannot be read, as there is no such file; {remedy}"))


def choose_header(
    path: Path, grids: list[SheetGrid], entry: TableEntry, table_kind: TableKind
) -> HeaderRow:
    """Find the one sheet or separator, and the row, that has the columns of this kind of table."""
    if entry.sheet is not None:
        grids = _sheets_named(entry.sheet, grids, path)
    headers = list(filter(None, (_find_header(grid, entry, table_kind) for grid in grids)))
    example = f"write a header such as {table_kind.example}"
    if not headers:
        raise InputError(f"{path}: the table is empty; {example}, then the rows")
    complete = [header for header in headers if not header.missing]
    if not complete:
        nearest = max(headers, key=lambda header: (len(header.matches), len(header.row.cells)))
        titles, first = [cell.text for cell in nearest.row.cells], nearest.missing[0]
        cause = f"the header {shown(titles)} has no column for {', '.join(nearest.missing)}"
        remedy = f"{example}, or name yours: {{file: ..., columns: {{{first}: My title}}}}"
        place = nearest.grid.place_of(nearest.row)
        raise InputError(printable(f"{place}: {cause}; {remedy}"))
    named_so = [h for h in complete if bare_letters(h.grid.sheet) in table_kind.sheet_names.split()]
    if len(complete) > 1 and len(named_so) != 1:
        sheets = [header.grid.sheet or header.grid.separator for header in complete]
        remedy = "choose one, as in {file: ..., sheet: ...}"
        raise InputError(f"{path}: {shown(sheets)} could each give this table; {remedy}")
    chosen = (named_so or complete)[0]
    return replace(chosen, passed_over=[header for header in headers if header is not chosen])


def _sheets_named(name: str, grids: list[SheetGrid], path: Path) -> list[SheetGrid]:
    """The sheet of this name, or else those that differ from it only in case and spaces."""
    named = [grid for grid in grids if grid.sheet == name]
    if not named:
        named = [g for g in grids if g.sheet.strip().casefold() == name.strip().casefold()]
    if not named:
        sheets = [grid.sheet for grid in grids if grid.sheet]
        remedy = suggestion(name, sheets) if sheets else "it is not a workbook"
        raise InputError(printable(f"{path}: has no sheet {shown(name)}; {remedy}"))
    return named


def _find_header(grid: SheetGrid, entry: TableEntry, table_kind: TableKind) -> HeaderRow | None:
    """The first row that has every required column, or else the one that comes nearest."""
    needed = [c.name for c in table_kind.columns if c.is_required or c.name in entry.columns]
    above: list[SheetRow] = []
    nearest = None
    for row in islice(grid.rows, MOST_TITLE_ROWS):
        matches = match_columns(
            [cell.text for cell in row.cells], table_kind.columns, entry.columns
        )
        missing = [name for name in needed if name not in matches]
        if table_kind.one_of and matches.keys().isdisjoint(table_kind.one_of):
            missing.append(table_kind.one_of[0])
        header = HeaderRow(grid, above, row, matches, missing)
        if not header.missing:
            return header
        if nearest is None or len(matches) > len(nearest.matches):
            nearest = header
        above.append(row)
    return nearest

"""What the tables of a problem hold beyond what was read: columns, rows of titles and sheets."""

import re
from collections.abc import Iterator, Mapping

from towerray.files.faults import Key, listed
from towerray.files.tables import harmless
from towerray.files.tables.grids import Cell
from towerray.files.tables.headers import is_titled
from towerray.files.tables.table import Table

_NUMBER = re.compile(r"[-+\u2212]?[0-9]*[.,]?[0-9]+ ?%?")
_ZERO = re.compile(r"[-\u2013]?0*[.,]?0*")


def report_unread(tables: Mapping[Key, Table]) -> None:
    """Leave unresolved whatever may matter, unless a table's `ignore` names it.

    Several tables may share a sheet or a workbook, so what one leaves another may have read.
    """
    places = {table.place for table in tables.values()}
    for key, table in tables.items():
        sharing = [other for other in tables.values() if other.place == table.place]
        columns = _unread_columns(table, sharing)
        if titles := [title for title, cells in columns if _is_harmless(table, title, cells)]:
            table.faults.notes.append(f"{table.name}: columns not read: {listed(titles)}")
        unread = {
            "columns": [title for title, _ in columns if title not in titles],
            "rows above the header": list(_rows_with_figures(table)),
            "sheets": list(_sheets_with_figures(table, places)),
        }
        for kind, names in unread.items():
            _leave_unresolved(table, key, kind, names)


def _leave_unresolved(table: Table, key: Key, kind: str, names: list[str]) -> None:
    names = [n for n in names if not any(is_titled(n, given) for given in table.entry.ignore)]
    if not names:
        return
    cause = f"{table.name}: {kind} not read: {listed(names)}"
    example = f"{{file: ..., ignore: [{listed(names[:1])}]}}"
    remedy = f"put what they say into the problem, and then list them, as in {example}"
    table.faults.leave_unresolved(key, f"{cause}; {remedy}")


def _unread_columns(table: Table, sharing: list[Table]) -> list[tuple[str, list[str]]]:
    """The title and the filled cells of each column that none of these tables reads."""
    used = {match.position for other in sharing for match in other.columns.values()}
    filled: dict[int, list[str]] = {}
    for row in table.rows:
        for at, cell in enumerate(row.cells):
            if (cell.text or cell.flaw) and at not in used:
                filled.setdefault(at, []).append(cell.text)
    titles = {at: cell.text for at, cell in enumerate(table.header.cells) if cell.text}
    return [(titles.get(at, f"column {at + 1}"), filled[at]) for at in sorted(filled)]


def _is_harmless(table: Table, title: str, cells: list[str]) -> bool:
    if re.fullmatch(r"column \d+|Unnamed: \d+", title):  # the row numbers that pandas writes
        return cells in ([str(n + first) for n in range(len(cells))] for first in (0, 1))
    if all(map(_ZERO.fullmatch, cells)) and harmless.is_harmless(title, harmless.MOMENTS):
        return True
    return harmless.is_harmless(title, table.layout.harmless)


def _is_figure(cell: Cell) -> bool:
    return cell.number is not None or bool(_NUMBER.fullmatch(cell.text))


def _rows_with_figures(table: Table) -> Iterator[str]:
    """Above a header, `Revision, 3` is a remark. `Factor, 1.5` is not, nor are bare figures."""
    for row in table.source.above:
        words = " ".join(cell.text for cell in row.cells if not _is_figure(cell)).strip()
        is_remark = words and harmless.is_harmless(words)
        if any(map(_is_figure, row.cells)) and not is_remark:
            yield f"row {row.line}"


def _sheets_with_figures(table: Table, places: set[str]) -> Iterator[str]:
    """The sheets that the search for this table passed over, and that no other one reads."""
    if not table.layout.must_be_whole:
        return
    for other in table.source.passed_over:
        sheet = other.grid.sheet
        if not sheet or other.grid.place in places:
            continue
        has_figures = any(_is_figure(cell) for row in other.above for cell in row.cells)
        is_remark = harmless.is_harmless(sheet, harmless.ABOUT_A_WORKBOOK)
        is_numbered = bool(re.fullmatch(r"(?i)(sheet)? ?\d+", sheet))
        if not other.missing or (has_figures and (is_numbered or not is_remark)):
            yield sheet

"""Tables as the sheets of a workbook. Text is stored as text, never as a formula."""

import io
import math
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from towerray.model.table import Table
from towerray.model.text import printable
from towerray.outputs.tables.csv_text import FORMULA_STARTS

NUMBER_WIDTH, WIDEST_COLUMN = 12, 90
MOST_FORMATTED_ROWS = 2000  # formatting a number takes longer than writing it
NUMBER_FORMAT, SMALL_FORMAT = "#,##0.0000", "0.000000"


def workbook(tables: Sequence[Table]) -> bytes:
    book = Workbook(write_only=True)
    book.properties.creator = "towerray"
    for table in tables:
        _fill(book.create_sheet(table.name.capitalize()), table)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Any, table: Table) -> None:
    for number, name in enumerate(table.header, 1):
        texts = (row[name] for row in table.rows if isinstance(row[name], str))
        width = max(NUMBER_WIDTH, len(name) + 2, *map(len, texts)) + 2
        sheet.column_dimensions[get_column_letter(number)].width = min(width, WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.header))}{len(table.rows) + 1}"
    header = [_cell(sheet, name) for name in table.header]
    for cell in header:
        cell.font, cell.alignment = Font(bold=True), Alignment(horizontal="left")
    sheet.append(header)
    is_long = len(table.rows) > MOST_FORMATTED_ROWS
    for row in table.rows:
        sheet.append([v if is_long and _is_plain(v) else _cell(sheet, v) for v in row.values()])


def _is_plain(value: Any) -> bool:
    return isinstance(value, float) and math.isfinite(value)


def _cell(sheet: Any, value: Any) -> Cell:
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)  # a workbook would leave the cell empty, which reads as a pass
    cell = WriteOnlyCell(sheet, printable(value) if isinstance(value, str) else value)
    if isinstance(value, str):
        cell.data_type = "s"
        if value.startswith(FORMULA_STARTS):
            cell.quotePrefix = True  # or editing the cell would turn it into a formula
    elif isinstance(value, float):
        cell.number_format = SMALL_FORMAT if 1e-9 < abs(value) < 0.01 else NUMBER_FORMAT
    return cell

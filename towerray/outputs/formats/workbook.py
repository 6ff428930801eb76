"""Tables as the sheets of a workbook. Text is stored as text, never as a formula."""

import io
import math
from collections.abc import Sequence
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from towerray.files.csv_text import FORMULA_STARTS
from towerray.model.table import Table
from towerray.model.text import printable

NUMBER_WIDTH, WIDEST_COLUMN = 12, 90
MOST_FORMATTED_ROWS = 2000  # formatting a number takes longer than writing it
NUMBER_FORMAT, SMALL_FORMAT = "#,##0.0000", "0.000000"


def workbook(tables: Sequence[Table]) -> bytes:
    """Return an xlsx file with a sheet for each table."""
    book = Workbook(write_only=True)
    book.properties.creator = "towerray"
    for table in tables:
        _fill(book.create_sheet(table.name.capitalize()), table)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _fill(sheet: Any, table: Table) -> None:
    for number, column in enumerate(table.columns, 1):
        texts = (cell for cell in column.cells if isinstance(cell, str))
        width = max(NUMBER_WIDTH, len(column.sheet_header) + 2, *map(len, texts)) + 2
        sheet.column_dimensions[get_column_letter(number)].width = min(width, WIDEST_COLUMN)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(len(table.columns))}{len(table) + 1}"
    header = [_cell(sheet, column.sheet_header) for column in table.columns]
    for cell in header:
        cell.font, cell.alignment = Font(bold=True), Alignment(horizontal="left")
    sheet.append(header)
    cell_of = _cell if len(table) <= MOST_FORMATTED_ROWS else _unformatted_cell
    for row in table.rows():
        sheet.append([cell_of(sheet, value) for value in row])


def _unformatted_cell(sheet: Any, value: Any) -> Cell | float:
    if isinstance(value, float) and math.isfinite(value):
        return value
    return _cell(sheet, value)


def _cell(sheet: Any, value: Any) -> Cell:
    if isinstance(value, float) and not math.isfinite(value):
        value = str(value)  # a workbook would leave the cell empty, which reads as a pass
    if isinstance(value, str):
        return _text_cell(sheet, value)
    cell = WriteOnlyCell(sheet, value)
    if isinstance(value, float):
        cell.number_format = SMALL_FORMAT if 1e-9 < abs(value) < 0.01 else NUMBER_FORMAT
    return cell


def _text_cell(sheet: Any, text: str) -> Cell:
    cell = WriteOnlyCell(sheet, printable(text))
    cell.data_type = "s"
    if text.startswith(FORMULA_STARTS):
        cell.quotePrefix = True  # or editing the cell would turn it into a formula
    return cell

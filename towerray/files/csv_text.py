"""A table as CSV in which a spreadsheet finds no formula."""

import csv
import io

from towerray.model.table import Table
from towerray.model.text import printable

FORMULA_STARTS = ("=", "+", "-", "@")
BYTE_ORDER_MARK = "\ufeff"


def csv_text(table: Table) -> str:
    """Return the table with its sheet's headers, and its numbers in full."""
    buffer = io.StringIO()
    lines = [[column.sheet_header for column in table.columns], *table.rows()]
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, line) for line in lines)
    text = buffer.getvalue()
    if text.isascii():
        return text
    # Without the mark, Excel reads UTF-8 as the local code page.
    return BYTE_ORDER_MARK + text


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = printable(value)
    if text.lstrip().startswith(FORMULA_STARTS):
        return "'" + text
    return text

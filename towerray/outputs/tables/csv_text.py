"""A table as CSV in which a spreadsheet finds no formula."""

import csv
import io

from towerray.model.table import Table
from towerray.model.text import printable

FORMULA_STARTS = ("=", "+", "-", "@")
BYTE_ORDER_MARK = "\ufeff"


def csv_text(table: Table) -> str:
    buffer = io.StringIO()
    lines = [table.header, *(row.values() for row in table.rows)]
    csv.writer(buffer, lineterminator="\n").writerows(map(_cell, line) for line in lines)
    text = buffer.getvalue()
    # Without the mark, Excel reads UTF-8 as the local code page.
    return text if text.isascii() else BYTE_ORDER_MARK + text


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    text = printable(value)
    return "'" + text if text.lstrip().startswith(FORMULA_STARTS) else text

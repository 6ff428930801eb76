"""The cells of a CSV file or a workbook, before anything is known about their meaning."""

import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from towerray.errors import InputError
from towerray.files.decoding import decode, plain, read_bytes
from towerray.files.input_limits import MOST_COLUMNS, MOST_UNPACKED_BYTES, MOST_VALUES

SEPARATORS = ";\t,"
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_LAST_SHEET_ROW = 2**20
_PADDED_FORMAT = re.compile(r"(0{1,20})(?:\.(0{1,20}))?")


class SheetCell(NamedTuple):
    text: str = ""
    number: float | None = None  # only where a workbook stores one
    flaw: str = ""  # why the cell cannot be used


class SheetRow(NamedTuple):
    line: int
    cells: list[SheetCell]
    flaw: str = ""


@dataclass(frozen=True)
class SheetGrid:
    """A sheet, or a CSV file as one separator splits it. Its rows can be read once."""

    place: str
    rows: Iterator[SheetRow]  # all but the empty ones
    sheet: str = ""
    separator: str = ""

    def place_of(self, row: SheetRow) -> str:
        """Where a message says that the row is. A DataFrame's header has no line."""
        if row.line:
            return f"{self.place}:{row.line}"
        return self.place


class GridReader:
    """Opens a workbook once, however many tables it holds."""

    def __init__(self) -> None:
        self._workbooks: dict[Path, _Workbook] = {}

    def grids(self, path: Path) -> list[SheetGrid]:
        """Return a grid for each sheet of a workbook, or for each separator of a CSV file."""
        if path in self._workbooks:
            return self._workbooks[path].grids()
        raw = read_bytes(path)
        if raw.startswith(_OLD_EXCEL):
            cause = "this is an old .xls workbook, or one with a password"
            raise InputError(f"{path}: {cause}; save it as .xlsx without a password, or as CSV")
        if raw.startswith(_ZIP):
            return self._workbooks.setdefault(path, _Workbook(raw, path)).grids()
        text = decode(raw, path)
        return [
            SheetGrid(str(path), _within_limit(_csv_rows(text, s), path), "", s) for s in SEPARATORS
        ]


def _within_limit(rows: Iterator[SheetRow], path: Path) -> Iterator[SheetRow]:
    values = 0
    for row in rows:
        values += sum(bool(cell.text) for cell in row.cells) or 1
        if values > MOST_VALUES:
            cause = f"more than the limit of {MOST_VALUES:,} cells"
            raise InputError(f"{path}:{row.line}: {cause}; keep only the table in this file")
        if row.flaw or any(cell.text or cell.flaw for cell in row.cells):
            yield row


def _csv_rows(text: str, separator: str) -> Iterator[SheetRow]:
    lines = (line.rstrip(" \n") + "\n" for line in io.StringIO(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
    remedy = "close the quotation mark, or save the table again from the spreadsheet"
    while True:
        line = reader.line_num + 1
        try:
            fields = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            yield SheetRow(line, [], f"not a row of a CSV table ({error}); {remedy}")
            continue
        # Two stray quotation marks, such as ditto marks, swallow the rows between them.
        if any("\n" in field and field.count(separator) >= len(fields) - 1 for field in fields):
            yield SheetRow(line, [], f"a quoted cell runs on into the next rows; {remedy}")
        else:
            yield SheetRow(line, [SheetCell(field.strip()) for field in fields[:MOST_COLUMNS]])


class _Workbook:
    def __init__(self, raw: bytes, path: Path) -> None:
        self.raw, self.path = raw, path
        self.loaded: dict[bool, Any] = {}

    def grids(self) -> list[SheetGrid]:
        """Return a grid for each sheet."""
        try:
            with zipfile.ZipFile(io.BytesIO(self.raw)) as archive:
                unpacked = sum(entry.file_size for entry in archive.infolist())
            if unpacked <= MOST_UNPACKED_BYTES:
                names = [sheet.title for sheet in self.book(False).worksheets]
        except Exception as error:  # openpyxl has no error type of its own for a damaged file
            raise self.damaged(error) from None
        if unpacked > MOST_UNPACKED_BYTES:
            cause = f"unpacks to more than the limit of {MOST_UNPACKED_BYTES >> 20} MB"
            raise InputError(f"{self.path}: {cause}; copy the tables to a workbook of their own")
        return [
            SheetGrid(
                f"{self.path}[{name}]", _within_limit(self.rows(name), self.path), plain(name)
            )
            for name in names
        ]

    def damaged(self, error: Exception) -> InputError:
        """Word an error of openpyxl's as a fault of the file."""
        cause = f"not an .xlsx workbook, or a damaged one ({type(error).__name__})"
        return InputError(f"{self.path}: {cause}; save it again as .xlsx, or as CSV")

    def book(self, with_results: bool) -> Any:
        """Load the workbook with its formulas, or their stored results: openpyxl gives one."""
        import openpyxl

        if with_results not in self.loaded:
            with warnings.catch_warnings(action="ignore"):  # about styles that it does not keep
                self.loaded[with_results] = openpyxl.load_workbook(
                    io.BytesIO(self.raw), read_only=True, data_only=with_results, keep_links=False
                )
        return self.loaded[with_results]

    def numbered(self, name: str, with_results: bool) -> Iterator[tuple[int, Any]]:
        """Yield openpyxl's rows of a sheet with their numbers."""
        sheet = self.book(with_results)[name]
        sheet.reset_dimensions()  # some programs state too few rows
        rows = sheet.iter_rows()
        for line in range(1, _LAST_SHEET_ROW + 1):
            with warnings.catch_warnings(action="ignore"):
                row = next(rows, None)
            if row is None:
                return
            yield line, row[:MOST_COLUMNS]

    def rows(self, name: str) -> Iterator[SheetRow]:
        """Yield the rows of a sheet, with each formula's stored result."""
        results = self.numbered(name, True)
        try:
            for line, written in self.numbered(name, False):
                stored = written
                if any(cell.data_type == "f" for cell in written):
                    stored = next(row for at, row in results if at == line)
                yield SheetRow(line, list(map(_cell, written, stored)))
        except Exception as error:
            raise self.damaged(error) from None


def _cell(written: Any, stored: Any) -> SheetCell:
    value = stored.value
    if value is None and written.data_type == "f" and stored.data_type == "n":
        return SheetCell(
            flaw="the formula has no stored result; open the workbook and save it again"
        )
    if value is None:
        return SheetCell()
    if stored.data_type == "e":
        return SheetCell(value, flaw=f"the cell holds the error {value}; mend its formula")
    if isinstance(value, str | bool):
        return SheetCell(plain(str(value)).strip())
    if not isinstance(value, int | float):
        remedy = "format the column as text or as numbers, and type the value again"
        return SheetCell(
            str(value), flaw=f"the spreadsheet made this cell a date, {value}; {remedy}"
        )
    return SheetCell(_as_displayed(float(value), stored.number_format or ""), float(value))


def _as_displayed(number: float, number_format: str) -> str:
    """A name that a sheet shows as 007 or 4.10 is stored as a number and a format."""
    if padded := _PADDED_FORMAT.fullmatch(number_format):
        text = f"{number:0{len(padded[0])}.{len(padded[2] or '')}f}"
        if float(text) == number:
            return text
    return f"{number:.15g}"

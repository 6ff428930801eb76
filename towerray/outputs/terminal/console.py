"""Writes lines and tables in which a user's names stay plain text: no markup, no escapes."""

import io
import signal
from typing import Any, TextIO

from rich import box
from rich.console import Console, JustifyMethod
from rich.table import Table as RichTable
from rich.text import Text

from towerray.model.table import Column, ColumnKind, Table
from towerray.model.text import printable

LOG_WIDTH = 1000  # lines that go to a file or a pipe are not wrapped


class _Terminal(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def outliving_its_terminal(stream: TextIO) -> TextIO:
    """Return a stream that ignores a hangup, which must not keep a run from saving its best."""
    if not (hasattr(signal, "SIGHUP") and stream and stream.isatty()):
        return stream
    terminal = io.BufferedWriter(_Terminal(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(terminal, stream.encoding, line_buffering=True)


def printable_lines(text: str) -> str:
    """Return the text with its control characters spelt out, but for the ends of its lines."""
    return "\n".join(map(printable, text.split("\n")))


def new_console(stderr: bool = False) -> Console:
    """Return a console that reads no markup."""
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = LOG_WIDTH
    return console


def say(console: Console, line: str = "", style: str = "") -> None:
    """Print one line, and leave its wrapping to the terminal."""
    console.print(Text(printable(line), style), soft_wrap=True)


def print_table(console: Console, table: Table, empty: str = "") -> None:
    """Print a table under its headings, with `empty` in each empty cell."""
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for column in table.columns:
        justify: JustifyMethod = "right" if column.is_numeric else "left"
        grid.add_column(Text(printable(column.heading)), justify=justify, overflow="fold")
    for row in table.rows():
        cells = zip(table.columns, row, strict=True)
        grid.add_row(*(Text(_cell_text(column, cell, empty)) for column, cell in cells))
    console.print(grid)


def _cell_text(column: Column, cell: Any, empty: str) -> str:
    if cell is None:
        return empty
    if column.kind is ColumnKind.UTILISATION:
        return column.text(cell, "{:.4f}".format)
    return printable(column.text(cell, _rounded))


def _rounded(number: float) -> str:
    """Return a number to four digits, or with all those before its point."""
    if isinstance(number, int) or abs(number) >= 1e4:
        return f"{number:,.0f}"
    return f"{round(number, 9):z.4g}"

"""Output in which a user's names stay plain text: no markup, no escape sequences."""

import io
import signal
from collections.abc import Iterable, Sequence
from typing import Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from towerray.model.text import printable

LOG_WIDTH = 1000  # lines that go to a file or a pipe are not wrapped


class _Terminal(io.FileIO):
    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError:
            return len(data)


def outliving_its_terminal(stream: TextIO) -> TextIO:
    """After a hangup every write fails, which must not keep a run from saving its best."""
    if not (hasattr(signal, "SIGHUP") and stream and stream.isatty()):
        return stream
    terminal = io.BufferedWriter(_Terminal(stream.fileno(), "w", closefd=False))
    return io.TextIOWrapper(terminal, stream.encoding, line_buffering=True)


def printable_lines(text: str) -> str:
    return "\n".join(map(printable, text.split("\n")))


def new_console(stderr: bool = False) -> Console:
    console = Console(stderr=stderr, markup=False, emoji=False, highlight=False)
    if not console.is_terminal:
        console.width = LOG_WIDTH
    return console


def say(console: Console, line: str = "", style: str = "") -> None:
    console.print(Text(printable(line), style), soft_wrap=True)


def table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> Table:
    """A header that starts with `>` aligns its column to the right. None leaves a cell empty."""
    grid = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for header in headers:
        right = header.startswith(">")
        grid.add_column(header.lstrip(">"), justify="right" if right else "left", overflow="fold")
    for row in rows:
        grid.add_row(*(Text("" if cell is None else printable(cell)) for cell in row))
    return grid


def figure(number: float | None, style: str) -> str:
    return "-" if number is None else format(number, style)

"""Output in which a user's names stay plain text: no markup, no escape sequences."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from towerray.common.text import printable

LOG_WIDTH = 1000  # lines that go to a file or a pipe are not wrapped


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

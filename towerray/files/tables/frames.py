"""A DataFrame as a table. It is known by its methods, so pandas is never imported."""

import math
from numbers import Real
from typing import Any, Self

from towerray.files.decoding import plain
from towerray.files.input_limits import MOST_COLUMNS
from towerray.files.tables.grids import SheetCell, SheetGrid, SheetRow
from towerray.files.tables.headers import KnownColumn, match_columns

_NAMING_COLUMNS = ("node", "name")


def is_frame(value: Any) -> bool:
    """Whether a value behaves as a pandas DataFrame."""
    return hasattr(type(value), "itertuples") and hasattr(value, "columns")


class FrameTable(str):
    """A DataFrame that stands for a file's name, so that `{file: frame, ...}` takes options."""

    data: Any

    def __new__(cls, data: Any) -> Self:
        frame = super().__new__(cls, "DataFrame")
        frame.data = data
        return frame

    def grid(self, place: str, first: KnownColumn, chosen: dict[str, str]) -> SheetGrid:
        """Return the cells, in rows from 1. An unnamed index may give the column `first`."""
        data = self.data
        titles = [_title(title) for title in data.columns][:MOST_COLUMNS]
        if any(name is not None for name in data.index.names):
            index_titles = [_title(name) for name in data.index.names]
        elif (
            first.name in _NAMING_COLUMNS
            and not match_columns(titles, [first], chosen)
            and list(data.index) != list(range(len(data)))
        ):
            index_titles = [first.name]
        else:
            index_titles = []
        # An index may repeat a column, as `set_index(..., drop=False)` leaves it.
        levels = [at for at, title in enumerate(index_titles) if title and title not in titles]
        rows = [
            SheetRow(
                0, [SheetCell(text) for text in (*(index_titles[at] for at in levels), *titles)]
            )
        ]
        for line, (label, *values) in enumerate(data.itertuples(name=None), 1):
            labels = _levels(label)
            cells = [_cell(value) for value in (*(labels[at] for at in levels), *values)]
            if any(cell.text for cell in cells):
                rows.append(SheetRow(line, cells))
        return SheetGrid(place, iter(rows))


def _levels(label: Any) -> tuple[Any, ...]:
    """The parts of a label, which has several under a MultiIndex."""
    if isinstance(label, tuple):
        return label
    return (label,)


def _title(title: Any) -> str:
    """A column's title as text. The second level of a header holds the unit."""
    words, *below = (_cell(level).text for level in _levels(title))
    units = [text.strip("()[]") for text in below if text and not text.startswith("Unnamed:")]
    if units:
        return f"{words} ({units[-1]})"
    return words


def _cell(value: Any) -> SheetCell:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return SheetCell()
    if not isinstance(value, Real) or isinstance(value, bool):
        return SheetCell(plain(str(value)).strip())
    number = float(value)
    if math.isnan(number):
        return SheetCell()
    # One gap turns a column of whole numbers into floats, but node 7 is not named 7.0.
    return SheetCell(f"{number:.15g}", number)

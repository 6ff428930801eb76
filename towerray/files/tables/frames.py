"""A DataFrame as a table. It is known by its methods, so pandas is never imported."""

from numbers import Real
from typing import Any, Self

from towerray.files.decoding import plain
from towerray.files.input_limits import MOST_COLUMNS
from towerray.files.tables.grids import Cell, Grid, Row
from towerray.files.tables.headers import Column, match_columns

_NAMING_COLUMNS = ("node", "name")


def is_frame(value: Any) -> bool:
    return hasattr(type(value), "itertuples") and hasattr(value, "columns")


class Frame(str):
    """Stands where a file's name would, so that `{file: frame, ...}` takes a file's options."""

    data: Any

    def __new__(cls, data: Any) -> Self:
        frame = super().__new__(cls, "DataFrame")
        frame.data = data
        return frame

    def grid(self, place: str, first: Column, chosen: dict[str, str]) -> Grid:
        """The rows count from 1. `first` is the column that an index without a name may give."""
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
        rows = [Row(0, [Cell(text) for text in (*(index_titles[at] for at in levels), *titles)])]
        for line, (label, *values) in enumerate(data.itertuples(name=None), 1):
            labels = label if isinstance(label, tuple) else (label,)
            cells = [_cell(value) for value in (*(labels[at] for at in levels), *values)]
            if any(cell.text for cell in cells):
                rows.append(Row(line, cells))
        return Grid(place, iter(rows))


def _title(title: Any) -> str:
    """The second level of a header holds the unit."""
    levels = title if isinstance(title, tuple) else (title,)
    words, *below = (_cell(level).text for level in levels)
    units = [text.strip("()[]") for text in below if text and not text.startswith("Unnamed:")]
    return f"{words} ({units[-1]})" if units else words


def _cell(value: Any) -> Cell:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return Cell()
    if not isinstance(value, Real) or isinstance(value, bool):
        return Cell(plain(str(value)).strip())
    number = float(value)
    # One gap turns a column of whole numbers into floats, but node 7 is not named 7.0.
    return Cell() if number != number else Cell(f"{number:.15g}", number)

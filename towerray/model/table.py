"""A table of results, which writers turn into terminal text, HTML, CSV, a sheet or records."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, StrEnum, auto
from typing import Any

Record = dict[str, Any]
TWO_DECIMALS = ",.2f"


class ColumnKind(Enum):
    """What a column holds. Each writer aligns, wraps and rounds by it."""

    NAME = auto()  # short text that stays on one line
    PROSE = auto()  # text that may wrap
    HEADLINE = auto()  # short text that should catch the eye
    NUMBER = auto()
    UTILISATION = auto()  # a number that fails above 1


_ROUNDED_KINDS = (None, ColumnKind.NUMBER, ColumnKind.UTILISATION)


class CellFlag(StrEnum):
    """What a reader should notice about a cell. The values are classes of the style sheet."""

    FAILS = "fails"
    UNSETTLED = "unsettled"

    def where(self, conditions: Iterable[object]) -> list["CellFlag | None"]:
        """Return a column's `flags`: this one for each condition that is true."""
        return [self if condition else None for condition in conditions]


@dataclass(frozen=True)
class Column:
    """One column's cells, and how to name and show them. None is an empty cell.

    Records, sheets and CSV files hold the cells as they are. Only what people read, a page or the
    terminal, uses `format`; without one, it rounds numbers by its own rule.
    """

    key: str  # in records
    cells: Sequence[Any]
    unit: str = ""
    title: str | None = None  # for people; by default the key, as words
    header: str | None = None  # in sheets and CSV files; by default the key, as words, and the unit
    kind: ColumnKind | None = None  # by default NUMBER if any cell is one, and else NAME
    format: str | Callable[[Any], str] | None = None  # for numbers, such as ",.2f", or a function
    flags: Sequence[CellFlag | None] = ()  # none, or one for each cell
    bars: Sequence[float | None] = ()  # likewise, a share from 0 to 1 to draw beside each cell

    @property
    def heading(self) -> str:
        """The title and unit for people, such as `Weight, kg`."""
        title = self.title
        if title is None:
            title = self.key[0].upper() + self.key[1:].replace("_", " ")
        if self.unit:
            return f"{title}, {self.unit}"
        return title

    @property
    def sheet_header(self) -> str:
        """The name in sheets and CSV files, such as `weight (kg)`."""
        if self.header is not None:
            return self.header
        words = self.key.replace("_", " ")
        if self.unit:
            return f"{words} ({self.unit})"
        return words

    @property
    def is_numeric(self) -> bool:
        """Whether the column holds numbers, which align to the right."""
        if self.kind is None:
            return any(isinstance(cell, int | float) for cell in self.cells)
        return self.kind in (ColumnKind.NUMBER, ColumnKind.UTILISATION)

    def text(self, cell: Any, rounded: Callable[[float], str]) -> str:
        """Return a cell as people read it. `rounded` is the writer's own rule for a number."""
        if callable(self.format):
            return self.format(cell)
        if not (isinstance(cell, int | float) and self.kind in _ROUNDED_KINDS):
            return str(cell)
        if self.format is None:
            return rounded(cell)
        return format(cell, self.format)

    def taking(self, rows: Sequence[int]) -> "Column":
        """Return the column with only these rows, in this order."""

        def taken(values: Sequence[Any]) -> list[Any]:
            if not values:
                return []
            return [values[row] for row in rows]

        return replace(
            self, cells=taken(self.cells), flags=taken(self.flags), bars=taken(self.bars)
        )


@dataclass(frozen=True)
class Table:
    """Named columns of equal length. A table with no rows is false.

    One function builds each table. A medium that shows it otherwise leaves out, moves or retitles
    its columns with the methods here, and computes no figure again.
    """

    name: str
    columns: Sequence[Column]
    has_total: bool = False  # in the last row

    def __post_init__(self) -> None:
        if len({len(column.cells) for column in self.columns}) > 1:
            raise ValueError(f"the columns of table {self.name!r} differ in length")
        if len(set(self.keys)) < len(self.columns):
            raise ValueError(f"two columns of table {self.name!r} have the same key")

    def __len__(self) -> int:
        return max((len(column.cells) for column in self.columns), default=0)

    def __getitem__(self, key: str) -> Column:
        return {column.key: column for column in self.columns}[key]

    @property
    def keys(self) -> list[str]:
        """The columns' keys, in order."""
        return [column.key for column in self.columns]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """Yield the cells of each row."""
        return zip(*(column.cells for column in self.columns), strict=True)

    def records(self) -> list[Record]:
        """Return a flat record for each row, as `pandas.DataFrame` takes them."""
        keys = self.keys
        return [dict(zip(keys, row, strict=True)) for row in self.rows()]

    def only(self, *keys: str) -> "Table":
        """Return the table with just these columns, in this order."""
        return replace(self, columns=[self[key] for key in keys])

    def without(self, *keys: str) -> "Table":
        """Return the table without these columns, if it has them."""
        return replace(self, columns=[column for column in self.columns if column.key not in keys])

    def without_empty(self, *keys: str) -> "Table":
        """Return the table without those of these columns in which every cell is empty."""
        return self.without(*(k for k in keys if all(c in (None, "") for c in self[k].cells)))

    def led_by(self, *keys: str) -> "Table":
        """Return the table with these columns first, and the others after them."""
        return self.only(*keys, *self.without(*keys).keys)

    def adding(self, *columns: Column, after: str | None = None) -> "Table":
        """Return the table with more columns, after the one named or else at the end."""
        place = len(self.columns)
        if after is not None:
            place = self.keys.index(after) + 1
        return replace(self, columns=[*self.columns[:place], *columns, *self.columns[place:]])

    def changing(self, key: str, **fields: Any) -> "Table":
        """Return the table with other fields in one column, such as its `title` or `format`."""
        columns = list(self.columns)
        columns[self.keys.index(key)] = replace(self[key], **fields)
        return replace(self, columns=columns)

    def taking(self, rows: Iterable[int]) -> "Table":
        """Return the table with only these rows, in this order."""
        chosen = list(rows)
        return Table(self.name, [column.taking(chosen) for column in self.columns])

    def totalled(self, total: Mapping[str, Any]) -> "Table":
        """Return the table with a last row of totals, by key. Its other cells are blank."""
        columns = [replace(c, cells=[*c.cells, total.get(c.key, "")]) for c in self.columns]
        return Table(self.name, columns, has_total=True)


def column_of(records: Iterable[Mapping[str, Any]], key: str, **fields: Any) -> Column:
    """Return the column of one key of some records. `fields` are those of `Column`."""
    return Column(key, [record[key] for record in records], **fields)


def load_case_column(names: Sequence[str | None], **fields: Any) -> Column:
    """Return a column of load cases, which records and sheets call `hypothesis`."""
    return Column("hypothesis", names, title="Load case", **fields)


def prose_column(key: str, texts: Sequence[str | None], **fields: Any) -> Column:
    """Return a column of text that may wrap."""
    return Column(key, texts, kind=ColumnKind.PROSE, **fields)


def number_column(key: str, numbers: Sequence[Any], unit: str = "", **fields: Any) -> Column:
    """Return a column of numbers, which aligns as one even if every cell is empty."""
    return Column(key, numbers, unit, kind=ColumnKind.NUMBER, **fields)


def weight_column(weights: Sequence[float | None], unit: str, **fields: Any) -> Column:
    """Return a column of the weights of whole designs, to two decimals."""
    return number_column("weight", weights, unit, format=TWO_DECIMALS, **fields)


def utilisation_column(used: Sequence[float | None], key: str = "utilisation") -> Column:
    """Return a column of utilisations, each with its bar."""
    return Column(
        key, used, title="Utilisation", header=key, kind=ColumnKind.UTILISATION, bars=used
    )

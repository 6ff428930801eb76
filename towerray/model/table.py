"""A table of results, before it becomes a sheet, a CSV file or part of a page."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

Row = dict[str, Any]


@dataclass(frozen=True)
class Table:
    name: str
    rows: Sequence[Row]  # all with the same keys; None is an empty cell

    @property
    def header(self) -> list[str]:
        return list(self.rows[0]) if self.rows else []

"""Finds the columns of a table in its header, whatever their case, spacing, order and units."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from towerray.files.words import bare_letters
from towerray.model.quantities import Kind, is_unit, unit_size

_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(?:in |en )?([^()\[\]]*?)\s*[)\]]")
_GAP = re.compile(r" (?:in|en) |[ _,/]+", re.IGNORECASE)
_WORD = re.compile(r"(\d\s*)?([(\[:]\s*|\b(?i:in|en)\s+)?(?<![\w/])([a-zA-Z]+[23]?)(?![\w/])")
_LONGEST_TITLE = 80


@dataclass(frozen=True)
class KnownColumn:
    """A column that a kind of table may have, and the titles that it goes by."""

    name: str
    spellings: str  # in lower case, without accents; the vaguer ones follow a `|`
    kind: Kind | None = None  # None for text
    is_required: bool = True
    with_unit: str = ""  # spellings so vague that only a unit in the title can vouch for them

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Each squeezed spelling: 0 for the best."""
        tiers = reversed([*enumerate(f"{self.name} {self.spellings}".split("|"))])
        return {bare_letters(words): rank for rank, tier in tiers for words in tier.split()}


class ColumnMatch(NamedTuple):
    position: int
    title: str
    unit: str


def split_title(title: str) -> tuple[str, str]:
    """The squeezed words of a header cell, and its unit: `b (mm)`, `B [MM]`, `b_mm`, `b in mm`."""
    title = " ".join(unicodedata.normalize("NFKC", title[:_LONGEST_TITLE]).split())
    bracketed = _BRACKETED.fullmatch(title)
    if bracketed:
        return bare_letters(bracketed[1]), bracketed[2]
    for gap in _GAP.finditer(title, 1):
        if is_unit(title[gap.end() :]):
            return bare_letters(title[: gap.start()]), title[gap.end() :]
    return bare_letters(title), ""


def match_columns(
    titles: Sequence[str], columns: Sequence[KnownColumn], chosen: Mapping[str, str]
) -> dict[str, list[ColumnMatch]]:
    """For each column, the header cells that fit it best. More than one is a tie.

    `chosen` has the titles that the user gave to columns.
    """
    cells = []
    for at, title in enumerate(titles):
        if title:
            words, unit = split_title(title)
            cells.append((words, ColumnMatch(at, title, unit)))
    taken = {
        name: [cell for _, cell in cells if is_titled(cell.title, given)]
        for name, given in chosen.items()
    }
    free = [(words, cell) for words, cell in cells if not any(cell in t for t in taken.values())]
    found = {}
    for column in columns:
        matches = taken.get(column.name)
        if matches is None:
            matches = _best_matches(column, free)
        if matches:
            found[column.name] = matches
    return found


def _best_matches(column: KnownColumn, cells: list[tuple[str, ColumnMatch]]) -> list[ColumnMatch]:
    """Of header cells, each with the words of its title, those that fit a column best."""
    ranked: dict[tuple[bool, int], list[ColumnMatch]] = {}
    for words, (at, title, unit) in cells:
        rank = column.ranks.get(words)
        if rank is None:
            # In `F_t` and `Carga T` the last letter is part of the name, and no tonne.
            rank, unit = column.ranks.get(bare_letters(title[:_LONGEST_TITLE])), ""
        if rank is None or (not unit and words in column.with_unit.split()):
            continue
        # The unit tells i_v (cm) from I_v (cm4).
        misfits = bool(unit and column.kind and not unit_size(unit, column.kind))
        if rank == 0 or not misfits:
            ranked.setdefault((misfits, rank), []).append(ColumnMatch(at, title, unit))
    if not ranked:
        return []
    return ranked[min(ranked)]


def is_titled(title: str, given: str) -> bool:
    """Whether the user means this title by `given`, with or without its unit."""
    return bare_letters(given) in (bare_letters(title), split_title(title)[0])


def units_mentioned(text: str, kind: Kind) -> Iterator[str]:
    """The units of this kind that a title states, as in `Loads (daN)` but not in `Tower 65 m`."""
    for number, lead, word in _WORD.findall(unicodedata.normalize("NFKC", text[:1000])):
        is_clear = len(word) > 1 and word.lower() != "in" and not number
        if (lead or is_clear) and unit_size(word, kind):
            yield word

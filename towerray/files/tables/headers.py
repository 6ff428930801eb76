"""Finds the columns of a table in its header, whatever their case, spacing, order and units."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from towerray.model.quantities import Kind, is_unit, unit_size

_BRACKETED = re.compile(r"(.*?)\s*[(\[]\s*(?:in |en )?([^()\[\]]*?)\s*[)\]]")
_GAP = re.compile(r" (?:in|en) |[ _,/]+", re.IGNORECASE)
_WORD = re.compile(r"(\d\s*)?([(\[:]\s*|\b(?i:in|en)\s+)?(?<![\w/])([a-zA-Z]+[23]?)(?![\w/])")
_LONGEST_TITLE = 80


@dataclass(frozen=True)
class Column:
    name: str
    spellings: str  # in lower case, without accents; the vaguer ones follow a `|`
    kind: Kind | None = None  # None for text
    is_required: bool = True
    with_unit: str = ""  # spellings so vague that only a unit in the title can vouch for them

    @cached_property
    def ranks(self) -> dict[str, int]:
        """Each squeezed spelling: 0 for the best."""
        tiers = reversed([*enumerate(f"{self.name} {self.spellings}".split("|"))])
        return {squeezed(words): rank for rank, tier in tiers for words in tier.split()}


class Match(NamedTuple):
    position: int
    title: str
    unit: str


def squeezed(text: str) -> str:
    """Letters and digits alone, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def split_title(title: str) -> tuple[str, str]:
    """The squeezed words of a header cell, and its unit: `b (mm)`, `B [MM]`, `b_mm`, `b in mm`."""
    title = " ".join(unicodedata.normalize("NFKC", title[:_LONGEST_TITLE]).split())
    if bracketed := _BRACKETED.fullmatch(title):
        return squeezed(bracketed[1]), bracketed[2]
    for gap in _GAP.finditer(title, 1):
        if is_unit(title[gap.end() :]):
            return squeezed(title[: gap.start()]), title[gap.end() :]
    return squeezed(title), ""


def match_columns(
    titles: Sequence[str], columns: Sequence[Column], chosen: Mapping[str, str]
) -> dict[str, list[Match]]:
    """For each column, the header cells that fit it best. More than one is a tie."""
    split = [(at, title, *split_title(title)) for at, title in enumerate(titles) if title]
    taken = {name: [s for s in split if is_titled(s[1], given)] for name, given in chosen.items()}
    free = [cell for cell in split if not any(cell in cells for cells in taken.values())]
    found = {}
    for column in columns:
        ranked = [
            ((False, 0), Match(at, title, u)) for at, title, _, u in taken.get(column.name, [])
        ]
        for at, title, words, unit in () if column.name in chosen else free:
            if (rank := column.ranks.get(words)) is None:
                # In `F_t` and `Carga T` the last letter is part of the name, and no tonne.
                rank, unit = column.ranks.get(squeezed(title[:_LONGEST_TITLE])), ""
            # The unit tells i_v (cm) from I_v (cm4).
            misfits = bool(unit and column.kind and not unit_size(unit, column.kind))
            if not unit and words in column.with_unit.split():
                continue
            if rank is not None and not (misfits and rank > 0):
                ranked.append(((misfits, rank), Match(at, title, unit)))
        if ranked:
            best = min(order for order, _ in ranked)
            found[column.name] = [match for order, match in ranked if order == best]
    return found


def is_titled(title: str, given: str) -> bool:
    """Whether the user means this title by `given`, with or without its unit."""
    return squeezed(given) in (squeezed(title), split_title(title)[0])


def units_mentioned(text: str, kind: Kind) -> Iterator[str]:
    """The units of this kind that a title states, as in `Loads (daN)` but not in `Tower 65 m`."""
    for number, lead, word in _WORD.findall(unicodedata.normalize("NFKC", text[:1000])):
        is_clear = len(word) > 1 and word.lower() != "in" and not number
        if (lead or is_clear) and unit_size(word, kind):
            yield word

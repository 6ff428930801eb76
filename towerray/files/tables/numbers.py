"""Numbers as spreadsheets write them in any locale. What could be two numbers is refused."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from towerray.files.faults import shown
from towerray.model.quantities import with_plain_minus

MARKS = {"point": ".", "comma": ","}
_OTHER = {".": ",", ",": "."}
_PARTS = re.compile(
    r"([-+]?) ?([0-9.,][0-9.,' ]{0,60}?)([eE][-+]?[0-9]{1,4})? ?((?:[^\W\d_]).{0,20})?"
)
_DIGITS = {
    mark: re.compile(
        rf"(?:[0-9]+|[1-9][0-9]{{0,2}}([{other}' ])[0-9]{{3}}(?:\1[0-9]{{3}})*)"
        rf"(?:[{mark}][0-9]*)?|[{mark}][0-9]+"
    )
    for mark, other in _OTHER.items()
}


def _parts(text: str) -> tuple[str, str, str, str] | None:
    """The sign, the digits with their marks, the exponent and the unit."""
    if not text.isascii():
        # Superscripts stay, or 10² would be read as 102.
        text = "".join(unicodedata.normalize("NFKC", c) if c >= "\uff00" else c for c in text)
    match = _PARTS.fullmatch(with_plain_minus(text).replace("\u2019", "'"))
    if not match:
        return None
    return match[1], match[2], match[3] or "", match[4] or ""


def _readings(digits: str, exponent: str) -> dict[str, str]:
    """For each decimal mark under which these digits make sense, the number in Python's form."""
    found = {}
    for mark, pattern in _DIGITS.items():
        match = pattern.fullmatch(digits)
        if match and not (match[1] and exponent):
            found[mark] = digits.replace(match[1] or " ", "").replace(mark, ".") + exponent
    return found


@dataclass(frozen=True)
class Notation:
    """What is known about the decimal mark of one table."""

    mark: str | None  # None if the table does not show it
    is_stated: bool
    groups_thousands: bool

    @classmethod
    def of(cls, texts: Iterable[str], stated: str | None, separator: str) -> "Notation":
        """Take the mark that the problem file states, or else the one that the cells show."""
        if stated:
            return cls(MARKS[stated], True, True)
        marks, groups_thousands = set(), False
        for parts in filter(None, (_parts(text) for text in texts if not text.isdecimal())):
            readings = _readings(parts[1], parts[2])
            if len(readings) == 1:
                (mark,) = readings
                marks.add(mark)
                groups_thousands |= _OTHER[mark] in parts[1]
        if not marks and separator == ",":
            marks = {"."}
        if len(marks) != 1:
            return cls(None, False, groups_thousands)
        return cls(marks.pop(), False, groups_thousands)

    def read(self, text: str) -> tuple[float, str]:
        """The number, and the unit after it if any. Raises ValueError with the remedy."""
        sign, digits, exponent, unit = _parts(text) or ("", "", "", "")
        readings = _readings(digits, exponent)
        if not readings:
            raise ValueError(f"{shown(text)} is not a number; write one such as 12.5 or -3")
        if self.is_stated and self.mark not in readings:
            remedy = "correct the number, or the table's `decimal` in the problem file"
            raise ValueError(
                f"{shown(text)} does not have the decimal mark {self.mark!r}; {remedy}"
            )
        if len(set(readings.values())) == 1:
            number = float(sign + readings.popitem()[1])
        elif self.mark and (self.mark in digits or self.groups_thousands):
            number = float(sign + readings[self.mark])
        else:
            small, large = sorted((sign + reading for reading in readings.values()), key=len)[::-1]
            raise ValueError(
                f"{shown(text)} could be {small} or {large}; state the table's decimal mark in the "
                "problem file, as in {file: ..., decimal: comma} or {file: ..., decimal: point}"
            )
        if not math.isfinite(number):
            raise ValueError(f"{shown(text)} is not finite; write an ordinary number")
        return number, unit

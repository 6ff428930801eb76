"""STAAD's text, read and written: records, numbers, lists and comments.

A ValueError is a fault of the record in hand, and the parser adds its line.
"""

import io
import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from towerray.files.faults import shown
from towerray.model import Flags

WIDTH = 79  # of a written line
SAFETY_FACTOR = "SAFETY FACTOR ON LOAD"  # the title by which an export marks a factored case
LARGEST_NUMBER = 1e15
_WORD = re.compile(r"""'([^']{1,200})'|"([^"]{1,200})"|(\S+)""")
_NUMBER = re.compile(r"[-+]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})(E[-+]?[0-9]{1,3})?")
_LABEL = re.compile(r"[0-9]{1,9}")
_REPEATED = re.compile(r"([1-9][0-9]{0,8})\*(\S+)")
_JOB = re.compile(r"(STA\w*|END) +JOB\b", re.IGNORECASE)
_COMMENT_AFTER_RECORD = re.compile(r"; *\*")
_DASHES = str.maketrans("\u2212\u2013\t", "-- ")


class StaadRecord(NamedTuple):
    """One command, or one row of data, with the line on which it starts."""

    line: int
    words: list[str]  # in capitals, without quotes
    text: str  # as typed

    @property
    def command(self) -> str:
        """Its first words up to any data, for a message."""
        head = re.match(r"[^\W\d]\S*( [^\W\d]\S*){0,2}", " ".join(self.words[:3]))
        if head:
            return head[0][:40]
        return self.text[:40]


def records(text: str) -> Iterator[StaadRecord]:
    """Split a file into records. `;` parts those of one line, and a final `-` continues one."""
    pieces: list[str] = []
    first = 0
    for number, line in _content(text):
        line = _COMMENT_AFTER_RECORD.split(line, maxsplit=1)[0]
        continues = line.endswith("-") and (len(line) == 1 or line[-2] in " 0123456789")
        if continues:
            line = line.removesuffix("-")
        parts = line.split(";")
        for at, part in enumerate(parts, 1):
            if not pieces:
                first = number
            pieces.append(part)
            if at < len(parts) or not continues:
                yield from _record(first, pieces)
                pieces = []
    yield from _record(first, pieces)


def _record(line: int, pieces: list[str]) -> Iterator[StaadRecord]:
    text = " ".join(pieces).strip()
    if text:
        yield StaadRecord(line, ["".join(found) for found in _WORD.findall(text.upper())], text)


def _content(text: str) -> Iterator[tuple[int, str]]:
    """The lines but for comments, the job's description and the program's own data."""
    in_job = in_own_data = False
    for number, typed in enumerate(io.StringIO(text.translate(_DASHES)), 1):
        line = typed.strip()
        if in_own_data or line.startswith("<!"):
            in_own_data = "!>" not in line
        elif job := _JOB.match(line):
            in_job = job[1].upper() != "END"
        elif line and not in_job and not line.startswith("*"):
            yield number, line


def repeats(word: str) -> tuple[int, str]:
    """How often a word stands, and the word: `3*0.` is three zeros."""
    found = _REPEATED.fullmatch(word)
    if found and is_number(found[2]):
        return int(found[1]), found[2]
    return 1, word


def padded(words: Sequence[str], count: int) -> list[str]:
    """The words, with empty ones after them until there are `count`."""
    return [*words, *[""] * (count - len(words))]


def is_number(word: str) -> bool:
    """Whether a word in capitals is a number."""
    return bool(_NUMBER.fullmatch(word))


def is_label(word: str) -> bool:
    """Whether a word is a whole number that can name a joint, a member or a load case."""
    return bool(_LABEL.fullmatch(word))


def number(word: str) -> float:
    """The number that a word stands for."""
    if not is_number(word):
        remedy = "write decimals with a point, and only spaces between numbers"
        raise ValueError(f"{shown(word)} is not a number; {remedy}")
    value = float(word)
    if abs(value) > LARGEST_NUMBER:
        raise ValueError(f"{word} is too large; check the exponent")
    return value


def positive(word: str) -> float:
    """The number that a word stands for, which must be above zero."""
    value = number(word)
    if value < 1 / LARGEST_NUMBER:
        raise ValueError(f"{word} is not above zero; correct it")
    return value


def label(word: str) -> int:
    """The number of a joint, a member or a load case, or a count."""
    if not is_label(word):
        raise ValueError(f"found {shown(word)} where a whole number should be; correct it")
    return int(word)


def pairs(words: Sequence[str], example: str) -> list[tuple[str, str]]:
    """The words two by two, as in `FX 10 FY -8`."""
    if not words or len(words) % 2:
        raise ValueError(f"{shown(' '.join(words))} is not a list of pairs; write as in {example}")
    return list(zip(words[::2], words[1::2], strict=True))


def continued(line: str) -> str:
    """A record over as many lines as it needs."""
    if len(line) <= WIDTH:
        return line
    pieces = textwrap.wrap(line.replace(" TO ", "~TO~"), WIDTH - 2, break_on_hyphens=False)
    return " -\n".join(pieces).replace("~", " ")


def plain_text(name: str) -> str:
    """A name in ASCII, with nothing that would end or continue a record."""
    return re.sub(r"[^A-Za-z0-9.,:+()= -]", "_", name).lstrip().rstrip(" -")


def comment(paragraphs: Iterable[str]) -> Iterator[str]:
    """Paragraphs as comment lines."""
    for paragraph in paragraphs:
        for line in textwrap.wrap(plain_text(paragraph), WIDTH - 2, break_on_hyphens=False):
            yield f"* {line.rstrip(' -')}"


def numbers_for(names: Sequence[str]) -> list[int]:
    """The names themselves if each is a number of up to six digits; else 1, 2, 3 and so on."""
    if all(re.fullmatch("[1-9][0-9]{0,5}", name) for name in names) and len({*names}) == len(names):
        return list(map(int, names))
    return list(range(1, len(names) + 1))


def span(is_listed: Flags) -> str:
    """The flagged members as a list such as `1 TO 4 9`."""
    edges = np.flatnonzero(np.diff(is_listed, prepend=False, append=False)).reshape(-1, 2)
    return " ".join(f"{a + 1} TO {b}" if b > a + 1 else str(b) for a, b in edges)

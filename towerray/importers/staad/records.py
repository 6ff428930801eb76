"""Splits a STAAD file into records, and reads the numbers in them.

Here and in the other readers of this folder, a ValueError is a fault of the record in hand.
"""

import io
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from towerray.files.faults import shown

LARGEST_NUMBER = 1e15
_WORD = re.compile(r"""'([^']{1,200})'|"([^"]{1,200})"|(\S+)""")
_NUMBER = re.compile(r"[-+]?([0-9]{1,40}(\.[0-9]{0,40})?|\.[0-9]{1,40})(E[-+]?[0-9]{1,3})?")
_LABEL = re.compile(r"[0-9]{1,9}")
_REPEATED = re.compile(r"([1-9][0-9]{0,8})\*(\S+)")
_JOB = re.compile(r"(STA\w*|END) +JOB\b", re.IGNORECASE)
_COMMENT_AFTER_RECORD = re.compile(r"; *\*")
_DASHES = str.maketrans("\u2212\u2013\t", "-- ")


class Record(NamedTuple):
    line: int
    words: list[str]  # in capitals, without quotes
    text: str  # as typed

    @property
    def command(self) -> str:
        """Its first words up to any data, for a message."""
        head = re.match(r"[^\W\d]\S*( [^\W\d]\S*){0,2}", " ".join(self.words[:3]))
        return (head[0] if head else self.text)[:40]


def records(text: str) -> Iterator[Record]:
    """A line holds several records between `;`, and a final `-` continues the last of them."""
    pieces: list[str] = []
    first = 0
    for number, line in _content(text):
        line = _COMMENT_AFTER_RECORD.split(line, maxsplit=1)[0]
        continues = line.endswith("-") and (len(line) == 1 or line[-2] in " 0123456789")
        parts = (line[:-1] if continues else line).split(";")
        for at, part in enumerate(parts, 1):
            first = first if pieces else number
            pieces.append(part)
            if at < len(parts) or not continues:
                yield from _record(first, pieces)
                pieces = []
    yield from _record(first, pieces)


def _record(line: int, pieces: list[str]) -> Iterator[Record]:
    if text := " ".join(pieces).strip():
        yield Record(line, ["".join(found) for found in _WORD.findall(text.upper())], text)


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


def is_number(word: str) -> bool:
    return bool(_NUMBER.fullmatch(word))


def is_label(word: str) -> bool:
    return bool(_LABEL.fullmatch(word))


def number(word: str) -> float:
    if not is_number(word):
        remedy = "write decimals with a point, and only spaces between numbers"
        raise ValueError(f"{shown(word)} is not a number; {remedy}")
    if abs(value := float(word)) > LARGEST_NUMBER:
        raise ValueError(f"{word} is too large; check the exponent")
    return value


def positive(word: str) -> float:
    if (value := number(word)) < 1 / LARGEST_NUMBER:
        raise ValueError(f"{word} is not above zero; correct it")
    return value


def label(word: str) -> int:
    """The number of a joint, a member or a load case, or a count."""
    if not is_label(word):
        raise ValueError(f"found {shown(word)} where a whole number should be; correct it")
    return int(word)


def pairs(words: Sequence[str], example: str) -> list[tuple[str, str]]:
    if not words or len(words) % 2:
        raise ValueError(f"{shown(' '.join(words))} is not a list of pairs; write as in {example}")
    return list(zip(words[::2], words[1::2], strict=True))

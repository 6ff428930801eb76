"""How STAAD writes lines, comments, lists, numbers and axes."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from towerray.model import Flags, Floats, Problem

WIDTH = 79


def continued(line: str) -> str:
    """A record over as many lines as it needs."""
    if len(line) <= WIDTH:
        return line
    pieces = textwrap.wrap(line.replace(" TO ", "~TO~"), WIDTH - 2, break_on_hyphens=False)
    return " -\n".join(pieces).replace("~", " ")


def plain_text(name: str) -> str:
    """Nothing in a name may end the record, continue it or be other than ASCII."""
    return re.sub(r"[^A-Za-z0-9.,:+()= -]", "_", name).lstrip().rstrip(" -")


def comment(paragraphs: Iterable[str]) -> Iterator[str]:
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


def y_up(problem: Problem, vectors: Floats) -> Floats:
    """Points or forces in STAAD's axes."""
    return (
        vectors if problem.structure.dimensions == 2 else vectors[..., [0, 2, 1]] * [1, 1, -1]
    ) + 0.0

"""What a message offers in place of a word that is not known."""

import difflib
import re
from collections.abc import Collection

from towerray.files.words import squeezed

MOST_LISTED = 12
MOST_CHOICES = 40
SHORTEST_WORD, SHORTEST_WITH_A_WRONG_LETTER = 4, 6


def suggestion(name: str, valid: Collection[str]) -> str:
    """Return the remedy for an unknown name of the user's own, such as a node: the nearest one."""
    by_lower_case = {choice.lower(): choice for choice in valid}
    close = difflib.get_close_matches(name[:100].lower(), by_lower_case, n=1)
    if close:
        return f"did you mean {by_lower_case[close[0]]!r}?"
    return _one_of(valid, MOST_LISTED)


def correction(name: str, valid: Collection[str]) -> str:
    """The remedy for a key or a fixed value: what was mistyped, or else all the choices.

    A word that is merely near, as `suspension` is to `tension`, may stand for a lighter tower.
    """
    if meant := mistyped(name, valid):
        return f"did you mean {meant!r}?"
    return _one_of(valid, MOST_CHOICES)


def mistyped(name: str, valid: Collection[str]) -> str | None:
    """The only choice that one slip of a finger turns into this name."""
    typed = squeezed(name[:100])
    meant = [choice for choice in valid if _is_one_slip(typed, squeezed(choice))]
    return meant[0] if len(meant) == 1 else None


def _is_one_slip(typed: str, word: str) -> bool:
    """Whether one letter is missing, added, wrong or swapped. Never the first, nor a figure."""
    if typed == word:
        return True
    if len(word) < SHORTEST_WORD or typed[:1] != word[:1]:
        return False
    if re.findall(r"[\d.]+", typed) != re.findall(r"[\d.]+", word):
        return False
    same = next((i for i, (a, b) in enumerate(zip(typed, word, strict=False)) if a != b), None)
    if same is None:
        return abs(len(typed) - len(word)) == 1
    rest, wanted = typed[same:], word[same:]
    if rest[1:] == wanted[1:]:
        return len(word) >= SHORTEST_WITH_A_WRONG_LETTER
    return wanted in (rest[1:], rest[1::-1] + rest[2:]) or rest == wanted[1:]


def _one_of(valid: Collection[str], most: int) -> str:
    if not valid:
        return "none is defined, so define it or remove this"
    choices = list(dict.fromkeys(valid))
    if len(choices) > most:
        choices[most:] = ["..."]
    return f"use one of {', '.join(choices)}"

"""Collects what is wrong with one input, so that the user gets all of it in one message."""

import difflib
import reprlib
from collections.abc import Collection
from dataclasses import dataclass, field

from towerray.errors import InputError

Key = tuple[str | int, ...]

MOST_SHOWN = 50
MOST_LISTED = 12


@dataclass
class Faults:
    source: str
    lines: dict[Key, int] = field(default_factory=dict)
    found: list[tuple[int, str]] = field(default_factory=list)

    def add(self, key: Key, message: str, line: int | None = None) -> None:
        line = line or self.line_of(key)
        place = f"{self.source}:{line}" if line else self.source
        parts = [place, _dotted(key), message]
        self.found.append((line, _printable(": ".join(part for part in parts if part))))

    def unknown(self, key: Key, kind: str, name: str, valid: Collection[str]) -> None:
        # Comparing with thousands of names is slow, and later faults are only counted.
        remedy = suggestion(name, valid) if len(self.found) < 4 * MOST_SHOWN else "correct it"
        self.add(key, f"unknown {kind} {shown(name)}; {remedy}")

    def line_of(self, key: Key) -> int:
        """The line of the key, or of its nearest parent in the file; 0 if there is none."""
        while key and key not in self.lines:
            key = key[:-1]
        return self.lines.get(key, 0)

    def error(self) -> InputError:
        messages = [message for _, message in sorted(self.found, key=lambda fault: fault[0])]
        if len(messages) > MOST_SHOWN:
            messages[MOST_SHOWN:] = [f"{self.source}: and {len(messages) - MOST_SHOWN} more errors"]
        return InputError("\n".join(messages))

    def raise_any(self) -> None:
        if self.found:
            raise self.error()


def suggestion(name: str, valid: Collection[str]) -> str:
    by_lower_case = {choice.lower(): choice for choice in valid}
    if close := difflib.get_close_matches(name.lower(), by_lower_case, n=1):
        return f"did you mean {by_lower_case[close[0]]!r}?"
    if not valid:
        return "none is defined, so define it or remove this"
    listed = ", ".join(list(valid)[:MOST_LISTED])
    return f"use one of {listed}{', ...' if len(valid) > MOST_LISTED else ''}"


def shown(value: object) -> str:
    """A value as a message quotes it: on one line, and short."""
    if value is None:
        return "an empty value"
    short = reprlib.Repr()
    short.maxstring, short.maxlevel = 60, 2
    return short.repr(value)


def _dotted(key: Key) -> str:
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in key)
    return "".join(steps).removeprefix(".")


def _printable(text: str) -> str:
    return "".join(char if char.isprintable() else repr(char)[1:-1] for char in text)

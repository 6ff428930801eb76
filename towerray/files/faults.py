"""Collects what is wrong with one input, so that the user gets all of it in one message."""

import reprlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NoReturn, TypeVar

from towerray.errors import InputError
from towerray.files.suggestions import MOST_LISTED, correction
from towerray.files.suggestions import suggestion as suggestion
from towerray.model.text import printable

Key = tuple[str | int, ...]
Place = TypeVar("Place")

MOST_SHOWN = 50
_OWN_NAMES = ("node", "variable", "group", "load case")
_HOMES: dict[str, Key] = {
    "node": ("truss", "nodes"),
    "variable": ("truss", "variables"),
    "group": ("truss", "groups"),
    "section": ("catalog", "sections"),
    "load case": ("hypotheses",),
}


@dataclass
class Faults:
    """Collects the faults of one input, and its notes, warnings and unresolved entries."""

    source: str
    lines: dict[Key, int] = field(default_factory=dict)
    rows: dict[Key, str] = field(default_factory=dict)  # for what came from a table: its file:row
    found: list[tuple[int, str]] = field(default_factory=list)
    set_aside: set[Key] = field(default_factory=set)  # faulty entries that later steps never see
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unresolved: list[str] = field(default_factory=list)
    keeps_doubts: bool = False  # as unresolved entries, in place of a refusal
    prefix: Key = ()
    spellings: dict[Key, str] = field(default_factory=dict)  # usual key -> its last step as typed
    blanks: set[Key] = field(default_factory=set)  # keys without a value, as typed

    def within(self, key: Key) -> "Faults":
        """Return a collector for the entry at this key, whose keys start from there."""
        return Faults(
            self.source,
            self.lines,
            unresolved=self.unresolved,
            keeps_doubts=self.keeps_doubts,
            prefix=key,
            spellings=self.spellings,
            blanks=self.blanks,
        )

    def add(self, key: Key, message: str, line: int | None = None) -> None:
        """Record a fault at `line`, or else at the key's row in a table or line in the file."""
        key = (*self.prefix, *key)
        place = None
        if not line:
            place = _nearest(self.rows, key)
            line = self.line_of(key)
        if not place:
            place = f"{self.source}:{line}" if line else self.source
        self.add_at(place, line, _about(self.as_typed(key), message))

    def as_typed(self, key: Key) -> Key:
        """The key as the file spells it."""
        return tuple(self.spellings.get(key[:end], step) for end, step in enumerate(key, 1))

    def doubt(self, key: Key, message: str) -> None:
        """Record a fault that leaves the problem whole, but too uncertain for a design to pass."""
        if self.keeps_doubts:
            self.leave_unresolved(key, message)
        else:
            self.add(key, message)

    def leave_unresolved(self, key: Key, message: str) -> None:
        """Record what was dropped or guessed. The problem compiles, but no design of it passes."""
        # With no file or line, so that compiling the stored problem gives the same entry again.
        entry = _about((*self.prefix, *key), message)
        self.unresolved.append(printable(entry))

    def add_at(self, place: str, line: int, message: str) -> None:
        """Record a fault at `place`, such as a table's row, which this file names on `line`."""
        self.found.append((line, printable(f"{place}: {message}")))

    def stop(self, key: Key, message: str, line: int | None = None) -> NoReturn:
        """Record a fault after which nothing more can be read, and raise all of them."""
        self.add(key, message, line)
        raise self.error()

    def unknown(self, key: Key, kind: str, name: str, valid: Collection[str]) -> None:
        """Record that `name` is no known `kind`, such as a node, and suggest one of `valid`."""
        if self.was_set_aside(kind, name):
            return
        # Comparing with thousands of names is slow, and later faults are only counted.
        if len(self.found) >= 4 * MOST_SHOWN or len(self.found) * len(valid) >= 100_000:
            remedy = "correct it"
        elif kind in _OWN_NAMES:
            remedy = suggestion(name, valid)
        else:
            remedy = correction(name, valid)
        self.add(key, f"unknown {kind} {shown(name)}; {remedy}")

    def was_set_aside(self, kind: str, name: str) -> bool:
        """Whether this name is missing only because its entry has a fault of its own."""
        home = _HOMES.get(kind)
        return home is not None and not self.set_aside.isdisjoint({home, (*home, name)})

    def has_gaps(self, key: Key) -> bool:
        """Whether anything at or under this key was set aside."""
        return any(gap[: len(key)] == key for gap in self.set_aside)

    def line_of(self, key: Key) -> int:
        """The line of the key, or of its nearest parent in the file; 0 if there is none."""
        return _nearest(self.lines, self.as_typed(key)) or 0

    def where(self, key: Key) -> str:
        """Return a phrase such as " on line 7" that points to the key; empty if it has no place."""
        row = _nearest(self.rows, key)
        if row:
            return f" at {row}"
        line = self.line_of(key)
        if line:
            return f" on line {line}"
        return ""

    def error(self) -> InputError:
        """Return one error that lists the faults in the order of their lines."""
        messages = [message for _, message in sorted(self.found, key=lambda fault: fault[0])]
        if len(messages) > MOST_SHOWN:
            messages[MOST_SHOWN:] = [f"{self.source}: and {len(messages) - MOST_SHOWN} more errors"]
        return InputError("\n".join(messages))

    def raise_any(self) -> None:
        """Raise the faults, if there are any."""
        if self.found:
            raise self.error()


def _about(key: Key, message: str) -> str:
    return ": ".join(filter(None, [dotted(key), message]))


def _nearest(places: dict[Key, Place], key: Key) -> Place | None:
    while key and key not in places:
        key = key[:-1]
    return places.get(key)


def shown(value: object) -> str:
    """A value as a message quotes it: on one line, and short."""
    if value is None:
        return "an empty value"
    short = reprlib.Repr()
    short.maxstring, short.maxlevel = 60, 2
    return short.repr(value)


def listed(items: Sequence[object]) -> str:
    """Quote the first few items for a message, and count the rest."""
    text = ", ".join(map(shown, items[:MOST_LISTED]))
    if len(items) > MOST_LISTED:
        text += f" and {len(items) - MOST_LISTED} more"
    return text


def dotted(key: Key) -> str:
    """Write a key as in `truss.groups.legs.members[3]`."""
    steps = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in key)
    return "".join(steps).removeprefix(".")

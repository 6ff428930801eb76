"""What a STAAD file says, in SI units and in the file's own axes."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from towerray.codes.sections.staad import StaadSection
from towerray.files.faults import shown
from towerray.files.input_limits import MOST_VALUES
from towerray.files.staad import StaadRecord, is_label, label, padded

Vector = tuple[float, float, float]
Piece = tuple[int, int]  # the joints of a member, or of its part between two that lie on it


class TooLarge(ValueError):
    """Ends the reading, where another fault would let it go on."""


class MemberLoad(NamedTuple):
    """One MEMBER LOAD on one member, kept until the member's pieces are known."""

    record: StaadRecord
    member: int
    kind: str  # UNI, CON, TRA or LIN
    direction: str
    sizes: list[float]  # in newtons, or for a spread load in N/m
    stations: list[float]


@dataclass
class StaadCase:
    """A load case, a reference load or a combination."""

    key: str  # such as 7 or R1
    title: str
    forces: dict[int, list[float]] = field(default_factory=dict)
    # The axis, the factor and the members of each SELFWEIGHT
    weights: list[tuple[int, float, list[int]]] = field(default_factory=list)
    parts: dict[str, float] = field(default_factory=dict)  # earlier cases, with their factors
    member_loads: list[MemberLoad] = field(default_factory=list)
    moments: dict[tuple[int, Piece], float] = field(default_factory=dict)  # at mid-length
    inactive: frozenset[int] = frozenset()  # the members that its analysis lacks
    is_sum: bool = False  # of results, under LOAD COMB
    is_incomplete: bool = False  # a load of it was left out


@dataclass
class StaadModel:
    """All that has been read of a STAAD file, and what was left out or doubted on the way."""

    metres: float = 0.3048  # the units in force; STAAD starts in feet and kips
    newtons: float = 4448.2216152605
    length_unit: float | None = None  # of the first joint
    force_unit: float | None = None  # of the first load
    is_plane: bool = False
    is_truss: bool = False
    is_z_up: bool = False
    joints: dict[int, Vector] = field(default_factory=dict)
    members: dict[int, tuple[int, int]] = field(default_factory=dict)
    pieces: dict[int, list[Piece]] = field(default_factory=dict)
    groups: dict[tuple[str, str], list[int]] = field(default_factory=dict)  # by kind and name
    sections: dict[int, StaadSection] = field(default_factory=dict)
    steels: dict[int, dict[str, float]] = field(default_factory=dict)  # E, weight, fy and fu
    betas: dict[int, float] = field(default_factory=dict)  # in degrees; NaN if it is not known
    buckling: dict[int, dict[str, float]] = field(default_factory=dict)  # LY, KY and their kin
    sliding: set[int] = field(default_factory=set)  # the members with FX released
    trusses: set[int] = field(default_factory=set)
    ties: set[int] = field(default_factory=set)
    supports: dict[int, set[int]] = field(default_factory=dict)  # the axes that are held
    cases: dict[str, StaadCase] = field(default_factory=dict)
    unlisted_cases: set[str] = field(default_factory=set)  # left out by LOAD LIST
    rules: str = ""  # the rule set that the model's CODE stands for
    service_line: int = 0  # of a command that makes the loads service loads
    notes: list[str] = field(default_factory=list)
    warnings: dict[str, int] = field(default_factory=dict)  # text -> its first line
    unresolved: dict[str, int] = field(default_factory=dict)
    unread: dict[str, int] = field(default_factory=dict)  # command -> its first line
    unread_design: dict[str, int] = field(default_factory=dict)
    # what was left out -> its first line, and its cases
    lost_loads: dict[str, tuple[int, dict[str, None]]] = field(default_factory=dict)
    values: int = 0

    @property
    def up_axis(self) -> int:
        """The file's vertical axis: 1 for Y, or 2 for Z."""
        return 2 if self.is_z_up else 1

    @property
    def depth_axis(self) -> int:
        """The file's axis across a plane truss."""
        return 1 if self.is_z_up else 2

    def spend(self, values: int) -> None:
        """Count the values that a record makes, as a short one can stand for very many."""
        self.values += values
        if self.values > MOST_VALUES:
            cause = f"more than the limit of {MOST_VALUES:,} values, with every list written out"
            raise TooLarge(f"{cause}; make the model smaller")

    def note(self, text: str) -> None:
        """Record how something was read."""
        self.notes.append(text)

    def warn(self, record: StaadRecord, text: str) -> None:
        """Record a warning that blocks no pass."""
        self.warnings.setdefault(text, record.line)

    def doubt(self, text: str, record: StaadRecord | None = None) -> None:
        """Record what can change a force or a capacity. The text ends in how to settle it."""
        self.unresolved.setdefault(text, record.line if record else 0)

    def pass_over(self, record: StaadRecord, what: str) -> None:
        """Record a command, or a word in one, that is not read."""
        self.unread.setdefault(what[:60], record.line)

    def reached_joints(self) -> list[int]:
        """The joints at which a member, or a piece of one, ends."""
        return sorted({joint for own in self.pieces.values() for piece in own for joint in piece})

    def length(self, piece: Piece) -> float:
        """The distance between two joints, in metres."""
        return math.dist(self.joints[piece[0]], self.joints[piece[1]])

    def leave_out(self, case: StaadCase, record: StaadRecord, what: str) -> None:
        """Record a load that is not taken, and mark its case as incomplete."""
        case.is_incomplete = True
        self.lost_loads.setdefault(what, (record.line, {}))[1][case.key] = None

    def take_list(
        self, kind: str, words: Sequence[str], is_strict: bool = True
    ) -> tuple[list[int], list[str]]:
        """The joints or members that `words` start with, and the words after them.

        Numbers have gaps, so a range may span some. A list that is not strict may name plates.
        """
        known: Collection[int] = self.joints if kind == "joint" else self.members
        found: list[int] = []
        at = 0
        while at < len(words):
            word, before = words[at], len(found)
            if word == "ALL":
                found += known
            elif word.startswith("_"):
                found += self._group(kind, word, known, is_strict)
            elif not is_label(word):
                break
            elif words[at + 1 : at + 2] == ["TO"]:
                last = " ".join(words[at + 2 : at + 3])
                span, at = self._range(words, at)
                shorter = min(known, span, key=len)
                self.spend(len(shorter))
                found += [item for item in shorter if item in span and item in known]
                if is_strict and len(found) == before:
                    raise ValueError(f"no {kind} is in {word} TO {last}; correct the list")
            elif int(word) in known:
                found.append(int(word))
            elif is_strict:
                raise ValueError(f"there is no {kind} {word}; define it above, or correct the list")
            self.spend(len(found) - before)
            at += 1
        if not at:
            got = shown(words[0]) if words else "nothing"
            remedy = "write numbers, ranges such as 1 TO 8, a group's name or ALL"
            raise ValueError(f"found {got} where a list of {kind}s should be; {remedy}")
        return found, list(words[at:])

    def whole_list(self, kind: str, words: Sequence[str], is_strict: bool = True) -> list[int]:
        """The joints or members that `words` list, with nothing after them."""
        found, rest = self.take_list(kind, words, is_strict)
        if rest:
            raise ValueError(f"{shown(rest[0])} does not belong in a list of {kind}s; remove it")
        return found

    def members_or_all(self, words: Sequence[str]) -> list[int]:
        """The members that `words` list, perhaps after MEMB or LIST. No list means all."""
        if words and words[0].startswith(("MEM", "LIS")):
            words = words[1:]
        return self.whole_list("member", words or ["ALL"], is_strict=False)

    def _group(self, kind: str, name: str, known: Collection[int], is_strict: bool) -> list[int]:
        if (kind, name) in self.groups:
            return [item for item in self.groups[kind, name] if item in known]
        if is_strict or ("other", name) not in self.groups:
            raise ValueError(f"there is no group of {kind}s named {shown(name)}; define it above")
        return []

    @staticmethod
    def _range(words: Sequence[str], at: int) -> tuple[range, int]:
        """`a TO b`, perhaps with `BY step`, and the place of its last word."""
        first, _, last, by, step = padded(words[at : at + 5], 5)
        span, end = range(label(first), label(last) + 1), at + 2
        if by == "BY":
            span, end = span[:: max(label(step), 1)], at + 4
        if not span:
            raise ValueError(f"{first} TO {last} runs backwards; swap the numbers")
        return span, end

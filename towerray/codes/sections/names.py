"""What a section's name says: `2L60x6 cruciform S355` is two angles L60x6 of the grade S355."""

import math
import re
from collections.abc import Collection, Hashable
from operator import le
from typing import NamedTuple

from towerray.codes.sections.steels import grade_named
from towerray.files.faults import Faults, Key, shown
from towerray.files.section_names import NO_TUBES, angle_size, is_tube, section_key
from towerray.model.members import Pairing

_DOUBLE = re.compile(
    r"2(?:\s?[x×*]?\s?(?=[l∠])| [x×] )(.+?)(?: (cruciform|star|slbb))?", re.I | re.S
)
_SUFFIXES = {Pairing.CRUCIFORM: "cruciform", Pairing.SHORT_LEGS: "SLBB"}
_SPELT = {"": Pairing.BACK_TO_BACK, "slbb": Pairing.SHORT_LEGS}  # the others are cruciform
NEAR_LEG, NEAR_THICKNESS = math.log(1.2), math.log(1.5)

Size = tuple[float, float, float]  # the long leg, the short one and the thickness


class SectionName(NamedTuple):
    """The parts of a section's name."""

    angle: str  # or whatever else a table calls its row
    pairing: Pairing = Pairing.SINGLE
    grade: str | None = None

    @classmethod
    def of(cls, text: str) -> "SectionName":
        """Return the parts of a name in any of its spellings."""
        rest, _, last = text.rpartition(" ")
        grade = grade_named(last) if rest.strip() else None
        if grade:
            text = rest
        double = _DOUBLE.fullmatch(text)
        if not double:
            return cls(text, Pairing.SINGLE, grade)
        suffix = (double[2] or "").lower()
        return cls(double[1], _SPELT.get(suffix, Pairing.CRUCIFORM), grade)

    @property
    def key(self) -> tuple[Hashable, Pairing, str | None]:
        """A value that is equal for all the spellings of one section."""
        return section_key(self.angle), self.pairing, self.grade

    def __str__(self) -> str:
        angles = self.angle
        if self.pairing:
            angles = f"2{angles}" if angles.startswith(("L", "l", "∠")) else f"2 x {angles}"
        return " ".join(filter(None, [angles, _SUFFIXES.get(self.pairing), self.grade]))


def unknown_section(text: str, labels: Collection[str], key: Key, faults: Faults) -> None:
    """Report an unknown section. Only one of its kind, and at least as large, is suggested."""
    if faults.was_set_aside("section", text):
        return
    remedy = NO_TUBES if is_tube(text) else _remedy_for_angle(SectionName.of(text), labels)
    if remedy:
        faults.add(key, f"unknown section {shown(text)}; {remedy}")
    else:
        faults.unknown(key, "section", text, labels)


def _remedy_for_angle(wanted: SectionName, labels: Collection[str]) -> str | None:
    """Return what to do about a missing angle. None if it is none, or the catalog has none."""
    size = _size(wanted)
    if not size:
        return None
    is_unequal = size[0] != size[1]
    if is_unequal and wanted.pairing is Pairing.CRUCIFORM:
        return "a cruciform is made of equal angles; choose those, or put these back to back"
    listed, alike = set(), {}
    for name in map(SectionName.of, labels):
        other = _size(name)
        if not other:
            continue
        listed.add(name)
        # Any single angle can be doubled.
        if (
            name.pairing in (wanted.pairing, Pairing.SINGLE)
            and (other[0] != other[1]) == is_unequal
        ):
            alike[name._replace(pairing=wanted.pairing)] = other
    if alike:
        return _nearest_angle(wanted, size, alike, listed)
    if not listed:
        return None
    if is_unequal:
        tables = "the built-in tables have some with `unequal: true`"
        return f"the catalog has no unequal angles, so add this one; {tables}"
    kind = "equal" if wanted.pairing else "single equal"
    return f"the catalog has no {kind} angles, so add this one"


def _nearest_angle(
    wanted: SectionName, size: Size, alike: dict[SectionName, Size], listed: set[SectionName]
) -> str:
    """Suggest one of the angles that are `alike`. Only the `listed` ones are on offer as such."""
    gaps = {
        name: [abs(math.log(a / b)) for a, b in zip(size, other, strict=True)]
        for name, other in alike.items()
    }

    def distance(name: SectionName) -> tuple[float, bool]:
        return sum(gaps[name]) + sum(gaps[name][:2]), name.grade != wanted.grade

    name = min(gaps, key=distance)
    if not any(gaps[name]) and wanted.pairing and name not in listed:
        return "the catalog has only the single angle; add `double` to it, or name this in a group"
    if not any(gaps[name]) and wanted.grade and not name.grade:
        return "the catalog gives it no grade; add `grades` to it, or give the group a `grade`"
    near = [
        other
        for other, (long, short, thickness) in gaps.items()
        if max(long, short) <= NEAR_LEG and thickness <= NEAR_THICKNESS
        if all(map(le, size, alike[other])) and wanted.grade in (other.grade, None)
    ]
    if near:
        return f"did you mean {str(min(near, key=distance))!r}?"
    first, last = str(min(alike, key=alike.__getitem__)), str(max(alike, key=alike.__getitem__))
    span = f"only {first!r}" if first == last else f"{first!r} to {last!r}"
    return f"none is near that size: of its kind the catalog has {span}"


def _size(name: SectionName) -> Size | None:
    size = angle_size(name.angle)
    if not size and "x" in name.angle:
        size = angle_size(f"L{name.angle}")
    if not size or min(size) <= 0:
        return None
    return max(size[:2]), min(size[:2]), size[2]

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
_SPELT = {"": Pairing.BACK_TO_BACK, "slbb": Pairing.SHORT_LEGS}
NEAR_LEG, NEAR_THICKNESS = math.log(1.2), math.log(1.5)


class SectionName(NamedTuple):
    angle: str  # or whatever else a table calls its row
    pairing: Pairing = Pairing.SINGLE
    grade: str | None = None

    @classmethod
    def of(cls, text: str) -> "SectionName":
        rest, _, last = text.rpartition(" ")
        grade = grade_named(last) if rest.strip() else None
        text = rest if grade else text
        if double := _DOUBLE.fullmatch(text):
            pairing = _SPELT.get((double[2] or "").lower(), Pairing.CRUCIFORM)
            return cls(double[1], pairing, grade)
        return cls(text, Pairing.SINGLE, grade)

    @property
    def key(self) -> tuple[Hashable, Pairing, str | None]:
        """Equal for all the spellings of one section."""
        return section_key(self.angle), self.pairing, self.grade

    def __str__(self) -> str:
        two = "" if not self.pairing else "2" if self.angle.startswith(("L", "l", "∠")) else "2 x "
        words = [two + self.angle, _SUFFIXES.get(self.pairing), self.grade]
        return " ".join(word for word in words if word)


def unknown_section(text: str, labels: Collection[str], key: Key, faults: Faults) -> None:
    """Add the fault. It suggests only a section of the same kind, as large or a little larger."""
    if faults.was_set_aside("section", text):
        return
    remedy = NO_TUBES if is_tube(text) else _nearest_angle(SectionName.of(text), labels)
    if remedy:
        faults.add(key, f"unknown section {shown(text)}; {remedy}")
    else:
        faults.unknown(key, "section", text, labels)


def _nearest_angle(wanted: SectionName, labels: Collection[str]) -> str | None:
    if not (size := _size(wanted)):
        return None
    is_unequal = size[0] != size[1]
    if is_unequal and wanted.pairing is Pairing.CRUCIFORM:
        return "a cruciform is made of equal angles; choose those, or put these back to back"
    sizes = {name: other for name in map(SectionName.of, labels) if (other := _size(name))}
    # Any single angle can be doubled.
    alike = {
        name._replace(pairing=wanted.pairing): other
        for name, other in sizes.items()
        if name.pairing in (wanted.pairing, Pairing.SINGLE) and (other[0] != other[1]) == is_unequal
    }
    if not alike:
        kind = "unequal" if is_unequal else "equal" if wanted.pairing else "single equal"
        tables = "; the built-in tables have some with `unequal: true`" * is_unequal
        return f"the catalog has no {kind} angles, so add this one{tables}" if sizes else None
    gaps = {
        name: [abs(math.log(a / b)) for a, b in zip(size, other, strict=True)]
        for name, other in alike.items()
    }

    def distance(name: SectionName) -> tuple[float, bool]:
        return sum(gaps[name]) + sum(gaps[name][:2]), name.grade != wanted.grade

    name = min(gaps, key=distance)
    if not any(gaps[name]) and wanted.pairing and name not in sizes:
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
    first, last = (str(choose(alike, key=alike.__getitem__)) for choose in (min, max))
    span = f"only {first!r}" if first == last else f"{first!r} to {last!r}"
    return f"none is near that size: of its kind the catalog has {span}"


def _size(name: SectionName) -> tuple[float, float, float] | None:
    """The long leg, the short one and the thickness."""
    size = angle_size(name.angle) or ("x" in name.angle and angle_size(f"L{name.angle}"))
    return (max(size[:2]), min(size[:2]), size[2]) if size and min(size) > 0 else None

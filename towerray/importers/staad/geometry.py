"""Reads the records of joints, members, groups, supports and releases."""

import re
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from towerray.files.faults import listed, shown
from towerray.files.input_limits import MOST_MEMBERS, excess
from towerray.files.staad import StaadRecord, is_number, label, number, padded
from towerray.importers.staad.model import StaadModel, TooLarge, Vector
from towerray.problem.structure.contacts import cut_at, joining_contacts

WRITE_OUT = "save the model from STAAD's graphical editor, which writes every joint and member out"
FORCES = ("FX", "FY", "FZ")
MOMENTS = ("MX", "MY", "MZ")
_HARMLESS_RELEASE = re.compile(r"STA\w*|END|BOTH|K?F[YZ]|K?M[XYZ]|MP[XYZ]?")


class _Generator(ABC):
    """Keeps what REPEAT and REPEAT ALL copy: the last record's items, and the last run of them."""

    def __init__(self, model: StaadModel) -> None:
        self.model = model
        self.last: list[int] = []
        self.run: list[int] = []
        self.run_is_closed = False

    def __call__(self, record: StaadRecord) -> None:
        words = record.words
        if not words[0].startswith("REP"):
            self.last = self.typed(words)
            self._extend_run(self.last)
            return
        takes_all = words[1:2] == ["ALL"]
        if takes_all:
            originals, words = self.run, words[2:]
        else:
            originals, words = self.last, words[1:]
        count, *steps = padded(words, 1)
        if not label(count):
            self.run = []
            return
        if not originals:
            raise ValueError(f"it is not clear what this repeats; {WRITE_OUT}")
        self.check_count(len(originals) * int(count))
        copies = self.copies(originals, int(count), steps)
        if takes_all:  # a REPEAT ALL straight after this one takes these copies too
            self.last, self.run, self.run_is_closed = [], self.run + copies, True
        else:
            self.last = copies[-len(originals) :]
            self._extend_run(copies)

    def _extend_run(self, items: list[int]) -> None:
        if self.run_is_closed:
            self.run, self.run_is_closed = [], False
        self.run += items

    def check_count(self, more: int) -> None:
        """Refuse to add this many joints or members if that passes the limit."""
        count = len(self.items()) + more
        if count > MOST_MEMBERS:
            raise TooLarge(f"{excess(count, MOST_MEMBERS, 'joints or members')}; use fewer")
        self.model.spend(more)

    @abstractmethod
    def items(self) -> dict[int, Any]:
        """The model's joints or members."""

    @abstractmethod
    def typed(self, words: list[str]) -> list[int]:
        """Add the items of an ordinary record, and return their numbers."""

    @abstractmethod
    def copies(self, originals: list[int], count: int, steps: list[str]) -> list[int]:
        """Add `count` copies of the items, moved by `steps`, and return their numbers."""


class JointReader(_Generator):
    """Reads `n x y z`, `n x y z last x y z (step)` and `REPEAT (ALL) count dx dy dz`."""

    def __init__(self, model: StaadModel) -> None:
        super().__init__(model)
        self.highest = max(model.joints, default=0)
        model.spend(len(model.joints))

    def items(self) -> dict[int, Any]:
        """The model's joints."""
        return self.model.joints

    def typed(self, words: list[str]) -> list[int]:
        """Add one joint, or a row of evenly spaced ones."""
        model = self.model
        model.length_unit = model.length_unit or model.metres
        if len(words) == 3 and (model.is_plane or model.is_truss):
            words = [*words, "0"]
        if len(words) not in (4, 8, 9):
            raise ValueError(f"{shown(' '.join(words))} is no joint; write its number, X, Y and Z")
        first, start = label(words[0]), self._vector(words[1:4])
        last, end, step = first, start, 1
        if len(words) > 4:
            last, end = label(words[4]), self._vector(words[5:8])
            if len(words) > 8:
                step = label(words[8])
            if last <= first or not step or (last - first) % step:
                cause = f"steps of {step} do not lead from joint {first} to {last}"
                raise ValueError(f"{cause}; mend them")
        numbers = range(first, last + 1, step)
        self.check_count(len(numbers))
        shares = ((joint - first) / (last - first or 1) for joint in numbers)
        span = _moved(end, start, -1)
        return [self._add(n, _moved(start, span, s)) for n, s in zip(numbers, shares, strict=True)]

    def copies(self, originals: list[int], count: int, steps: list[str]) -> list[int]:
        """Add copies of joints, numbered on from the highest."""
        if len(steps) not in (3, 3 * count):
            raise ValueError(
                "REPEAT has the wrong count of steps; give X, Y and Z once, or for each copy"
            )
        offset = step = (0.0, 0.0, 0.0)
        made = []
        for copy in range(count):
            given = self._vector(steps[3 * copy : 3 * copy + 3] or ["0"] * 3)
            if any(given):
                step = given  # zeros keep the step before
            offset = _moved(offset, step)
            for joint in originals:
                made.append(self._add(self.highest + 1, _moved(self.model.joints[joint], offset)))
        return made

    def _vector(self, words: list[str]) -> Vector:
        x, y, z = (number(word) * self.model.metres for word in words)
        return x, y, z

    def _add(self, joint: int, point: Vector) -> int:
        if self.model.joints.setdefault(joint, point) != point:
            raise ValueError(f"joint {joint} is defined twice; keep one")
        self.highest = max(self.highest, joint)
        return joint


def _moved(point: Vector, by: Vector, times: float = 1) -> Vector:
    return point[0] + times * by[0], point[1] + times * by[1], point[2] + times * by[2]


class MemberReader(_Generator):
    """Reads `m i j (last (dm (dj)))` and `REPEAT (ALL) count dm dj`."""

    def items(self) -> dict[int, Any]:
        """The model's members."""
        return self.model.members

    def typed(self, words: list[str]) -> list[int]:
        """Add one member, or a row of them."""
        if not 3 <= len(words) <= 6:
            raise ValueError(f"{shown(' '.join(words))} is no member; write its number and joints")
        first, start, end = map(label, words[:3])
        last, step, joint_step = (*words[3:], *(words[0], "1", "1")[len(words) - 3 :])
        numbers = range(first, label(last) + 1, max(label(step), 1))
        if not numbers:
            raise ValueError(f"member {last} does not come after {first}; is a `;` missing?")
        self.check_count(len(numbers))
        shift = _signed(joint_step)
        return [self._add(m, start + at * shift, end + at * shift) for at, m in enumerate(numbers)]

    def copies(self, originals: list[int], count: int, steps: list[str]) -> list[int]:
        """Add copies of members, with a step for their own numbers and one for their joints'."""
        if len(steps) != 2:
            raise ValueError(
                "REPEAT has the wrong count of steps; give one for members, one for joints"
            )
        step, shift = map(_signed, steps)
        return [
            self._add(member + at * step, *(j + at * shift for j in self.model.members[member]))
            for at in range(1, count + 1)
            for member in originals
        ]

    def _add(self, member: int, *ends: int) -> int:
        joints, (start, end) = self.model.joints, ends
        for joint in ends:
            if joint not in joints:
                raise ValueError(f"member {member} ends at joint {joint}; define that joint above")
        if joints[start] == joints[end]:
            raise ValueError(f"member {member} has no length; move a joint, or remove the member")
        if member in self.model.members:
            raise ValueError(f"member {member} is defined twice; keep one")
        self.model.members[member] = start, end
        return member


def _signed(word: str) -> int:
    if word.startswith("-"):
        return -label(word[1:])
    return label(word)


class GroupReader:
    """Reads `_NAME list` under the headings JOINT and MEMBER. Without one, it may be either."""

    def __init__(self, model: StaadModel) -> None:
        self.model = model
        self.kinds: tuple[str, ...] = ("joint", "member")

    def __call__(self, record: StaadRecord) -> None:
        name, *words = record.words
        if not name.startswith("_"):
            if words or not name.isalpha():
                raise ValueError("a group's name starts with _; add it, or END GROUP DEFINITION")
            kinds = {"JOI": ("joint",), "NOD": ("joint",), "MEM": ("member",), "GEO": ("member",)}
            self.kinds = kinds.get(name[:3], ())
            return
        self.model.groups["other", name] = []
        for kind in self.kinds:
            items = []
            if words:
                items = self.model.whole_list(kind, words, is_strict=False)
            self.model.groups[kind, name] = items


def read_support(model: StaadModel, record: StaadRecord) -> None:
    """`list PINNED`, `list FIXED` or `list FIXED BUT` with what is free or on a spring."""
    if re.search(r"\b(INC|ELA|PLA|FOO|GEN)", " ".join(w for w in record.words if w[0] != "_")):
        cause = "inclined, generated and soil supports are not read"
        raise ValueError(f"{cause}; write PINNED, or FIXED BUT with the free directions")
    joints, words = model.take_list("joint", record.words)
    kind, but, *freed = padded(words, 2)
    if not kind.startswith(("PIN", "FIX", "ENF")) or (but and (but != "BUT" or kind[0] == "P")):
        raise ValueError(f"{shown(' '.join(words))} is no support; write PINNED or FIXED")
    held = {0, 1, 2}
    for word in freed:
        if word in FORCES:
            held.discard(FORCES.index(word))
        elif word[1:] in FORCES and word[0] == "K":
            model.doubt(
                "supports on springs are taken as rigid; make sure that the forces do not depend "
                "on them, or stand the truss on members that are as stiff",
                record,
            )
        elif word.removeprefix("K") not in MOMENTS and not is_number(word):
            raise ValueError(f"{shown(word)} is no direction; write FX, FY, FZ, MX, MY or MZ")
    for word, stiffness in zip(freed, freed[1:], strict=False):
        if word in ("KFX", "KFY", "KFZ"):  # a spring holds, even if its direction is listed as free
            if number(stiffness):
                held.add(FORCES.index(word[1:]))
            else:
                held.discard(FORCES.index(word[1:]))
    for joint in joints:  # a joint's entries add up
        model.supports[joint] = model.supports.get(joint, set()) | held


def read_release(model: StaadModel, record: StaadRecord) -> None:
    """`list START`, `END` or `BOTH`, and what is released. Only FX bears on a pinned bar."""
    members, words = model.take_list("member", record.words, False)
    for word in words:
        if word == "FX":
            model.sliding.update(members)
        elif not (_HARMLESS_RELEASE.fullmatch(word) or is_number(word)):
            model.pass_over(record, f"{word} under MEMBER RELEASE")


def take_out_sliding(model: StaadModel) -> None:
    """Take out the members that slide at one end: they take no axial force."""
    sliding = sorted(model.sliding & model.members.keys())
    for member in sliding:
        del model.members[member]
    if sliding:
        model.doubt(
            f"the members {listed(sliding)} have FX released, so they are left out; add their "
            "weight and whatever they carry by bending to `hypotheses`"
        )


def cut_members(model: StaadModel) -> None:
    """Find each member's pieces, between the supports and other members' ends that lie on it."""
    joints = sorted({*model.supports, *(j for ends in model.members.values() for j in ends)})
    points = np.array([model.joints[joint] for joint in joints])
    ends = np.searchsorted(joints, list(model.members.values()))
    pairs, wholes = cut_at(ends, *joining_contacts(points, ends))
    members = list(model.members)
    for (start, end), whole in zip(pairs, wholes, strict=True):
        model.pieces.setdefault(members[whole], []).append((joints[start], joints[end]))

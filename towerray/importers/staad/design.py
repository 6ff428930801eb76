"""The design commands: the code, its parameters, and the load cases that are checked."""

import re

from towerray.files.staad import StaadRecord, is_label, is_number, number, padded, positive
from towerray.importers.staad.model import StaadModel
from towerray.importers.staad.properties import PropertyReader

_LENGTHS = ("LY", "LZ", "LX", "LT")
_FACTORS = ("KY", "KZ", "KX", "KT")
_STRENGTHS = re.compile("FYL|FU$|PY$")
_SERVICE = re.compile(r"\b(ASD|WSD)\b|^(AISC|INDIAN|IS ?800)$")
_RULES = {"ASCE": "asce10", "EN ?1993|EC3": "en1993"}
_FACTORED = re.compile(
    r"LRFD|LSD|AISC UNIFIED|IS ?802|BS ?5950|BRITISH|CANADIAN|AUSTRALIAN|AS ?4100|SANS|CHINESE"
)
# These steer the output or STAAD's own choice of sections, or bear only on bending and shear.
_HARMLESS = re.compile(
    "(TRACK|BEAM|PROFILE|DMAX|DMIN|GROUP?|FIXED|UN[TBLF]|CB|CM[YZMNT]|C[123]|SS[YZ]|STIFF|MLT"
    "|CAN|DJ[12])$"
)
LEAST_LIMIT = {"MAIN": 200, "TMAIN": 300}  # of L/r; a small figure is a switch, not a limit


class DesignReader:
    """Reads the commands that follow PARAMETER."""

    def __init__(self, model: StaadModel, properties: PropertyReader) -> None:
        self.model, self.properties = model, properties
        self.has_code = False
        self.checked: set[int] = set()
        self.unlisted: set[str] = set()  # by the LOAD LIST in force
        self.unlisted_at_checks: list[set[str]] = []
        self.unlisted_by_lists: list[set[str]] = []

    def code(self, record: StaadRecord) -> None:
        """Read CODE, which tells whether the loads are factored, and may tell the rule set."""
        self.has_code, name = True, " ".join(record.words[1:])
        rules = next((rules for start, rules in _RULES.items() if re.match(start, name)), None)
        if _SERVICE.search(name):
            self.model.service_line = record.line
        elif rules:
            self.model.rules = rules
        elif not _FACTORED.search(name):
            self.model.doubt(
                f"it is not known whether CODE {name[:40]} takes factored loads, as `rules` does; "
                "if it takes service loads, add `safety_factors`",
                record,
            )

    def check(self, record: StaadRecord) -> None:
        """Read CHECK CODE or SELECT. Without a CODE, STAAD uses AISC's allowable stresses."""
        if not self.has_code:
            self.model.service_line = record.line
        command, *words = record.words
        if command.startswith("CHE"):
            words = words[1:]
        self.checked.update(self._members(words) or self.model.members)
        self.unlisted_at_checks.append(self.unlisted)

    def parameter(self, record: StaadRecord) -> None:
        """Read `key value (list)`. Strengths and buckling lengths are kept."""
        key, value, *words = padded(record.words, 2)
        members = self._members(words)
        if key == "METHOD" and _SERVICE.search(value):
            self.model.service_line = record.line
        elif _is_harmless(key, value):
            return
        elif members is not None and _STRENGTHS.match(key):
            self._strength(record, members)
        elif members is not None and key in _LENGTHS + _FACTORS:
            self._length(key, value, members)
        else:
            self.model.unread_design.setdefault(key[:20], record.line)

    def _strength(self, record: StaadRecord, members: list[int]) -> None:
        """Set a design strength. A member that has been checked keeps a lower one."""
        earlier = {m: self.model.steels.get(m, {}) for m in self.checked.intersection(members)}
        self.properties.constant(record)
        for member, steel in earlier.items():
            now = self.model.steels[member]
            self.model.steels[member] = now | {key: min(steel[key], now[key]) for key in steel}

    def _length(self, key: str, value: str, members: list[int]) -> None:
        """Set a buckling length or factor, unless it is 0. A checked member keeps a greater one."""
        if not number(value):
            return
        size = positive(value)
        if key in _LENGTHS:
            size *= self.model.metres
        for member in members:
            given = self.model.buckling.setdefault(member, {})
            if member not in self.checked or size > given.get(key, 0):
                given[key] = size

    def _members(self, words: list[str]) -> list[int] | None:
        """The members that the words list; None for another list, as of physical members."""
        first = words[0] if words else "ALL"
        if first == "ALL" or first.startswith(("MEM", "LIS", "_")) or is_label(first):
            return self.model.members_or_all(words)
        return None

    def load_list(self, record: StaadRecord) -> None:
        """Read LOAD LIST. Anything but numbers and ranges, such as ALL, lists every case."""
        words, cases = record.words[2:], self.model.cases
        self.unlisted = set()
        if words and is_label(words[0]) and all(is_label(w) or w in ("TO", "BY") for w in words):
            self.model.spend(len(cases) * len(words))
            spans = [range(int(w), int(w) + 1) for w in words if is_label(w)]
            for first, word, last in zip(words, words[1:], words[2:], strict=False):
                if word == "TO" and is_label(first) and is_label(last):
                    spans.append(range(int(first), int(last) + 1))
            numbered = filter(is_label, cases)
            self.unlisted = {key for key in numbered if not any(int(key) in s for s in spans)}
        self.unlisted_by_lists.append(self.unlisted)

    def unlisted_cases(self) -> set[str]:
        """The cases that no check takes, or without any check, that no LOAD LIST takes."""
        return set.intersection(*(self.unlisted_at_checks or self.unlisted_by_lists or [set()]))


def _is_harmless(key: str, value: str) -> bool:
    if _HARMLESS.match(key) or (key == "METHOD" and value in ("LRFD", "LSD")):
        return True
    if not is_number(value):
        return False
    if key in LEAST_LIMIT:
        return not 10 <= float(value) < LEAST_LIMIT[key]
    return key in ("RATIO", "NSF") and float(value) >= 1

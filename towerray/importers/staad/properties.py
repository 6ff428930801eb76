"""The records that give members their sections and materials."""

import math
import re
from collections.abc import Sequence

from towerray.files.faults import shown
from towerray.importers.staad import sections
from towerray.importers.staad.model import Model
from towerray.importers.staad.records import Record, is_number, label, number, pairs, positive
from towerray.importers.staad.sections import Section

_ARRANGEMENTS = ("ST", "RA", "D", "LD", "SD", "SA", "T", "CM", "TC", "BC", "TB", "FR")
# STAAD's own steel: E in Pa, and the weight in N/m³
_STEEL = {"E": 205e9, "weight": 76819.5}
_US_STEEL = _STEEL | {"E": 199.947e9}
_QUANTITIES = {"E": "E", "DEN": "weight", "FY": "fy", "FYL": "fy", "PY": "fy", "FU": "fu"}
# In these tables an angle's name gives its true size. The Australian A50X50X5 is 4.6 mm thick.
_TRUE_SIZES = re.compile(r"$|AME|US\b|AISC|EUR|BRI|UK\b|GER|FRE|DUT|SPA|IND|CHI|JAP")
_PRISMATIC = ("AX", "AY", "AZ", "IX", "IY", "IZ", "YD", "ZD", "YB", "ZB")
_HARMLESS_CONSTANT = re.compile(r"G$|POI|ALP|C?DAM")
_HARMLESS_STRENGTHS = ("RY", "RT")  # for seismic design


class Properties:
    """Each public method reads the records of one block."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.country = ""
        self.materials: dict[str, dict[str, float]] = {}
        self.material: dict[str, float] = {}
        self.material_name = ""
        self.unread: dict[str, list[tuple[Record, str]]] = {}  # by material; only a used one counts
        self.user_sections: dict[tuple[int, str], Section] = {}
        self.table, self.shape, self.name = 0, "", ""

    def member_property(self, record: Record) -> None:
        members, words = self.model.take_list("member", record.words, False)
        kind, *words = words or [""]
        if kind.startswith("PR"):
            section = self._prismatic(record, words)
        elif kind.startswith("UPT") and len(words) == 2:
            section = self.user_sections.get((label(words[0]), words[1]), Section(words[1]))
        elif kind.startswith("TA") and not kind.startswith("TAP"):
            section = self._tabulated(record, words)
        elif kind.startswith(("TAP", "ASS")):
            section = Section(kind)
        else:
            raise ValueError(
                f"{shown(kind)} gives no section; write as in 1 TO 4 TABLE ST L90X90X7"
            )
        self.model.sections.update(dict.fromkeys(members, section))

    def _tabulated(self, record: Record, words: list[str]) -> Section:
        """`(family) arrangement name (options)`."""
        at = next((at for at, word in enumerate(words[:-1][:2]) if word in _ARRANGEMENTS), None)
        if at is None:
            raise ValueError("TABLE needs an arrangement and a name; write as in TABLE ST L90X90X7")
        arrangement, name, *options = words[at:]
        if name == "PIPE" and options:
            sizes = self._lengths(record, options, ("OD", "ID"))
            return sections.pipe(sizes.get("OD", 0.0), sizes.get("ID", 0.0))
        gap = self._lengths(record, options, ("SP",)).get("SP", 0.0) if options else 0.0
        section = sections.tabulated(name, arrangement, self.country, max(gap, 0.0))
        if section.area and (not _TRUE_SIZES.match(self.country) or name.startswith(("A", "EA"))):
            self.model.doubt(
                f"{name[:30]} is taken as {section.name}, but in STAAD's table {self.country[:30]} "
                "it may be thinner than its name; give its own figures in `catalog`",
                record,
            )
        return section

    def _lengths(self, record: Record, words: list[str], known: Sequence[str]) -> dict[str, float]:
        """Lengths, areas and second moments by their keys, in SI."""
        sizes = {}
        for key, word in pairs(words, "PRIS AX 0.002 IY 3e-6 IZ 3e-6"):
            sizes[key[:2]] = number(word) * self.model.metres ** _power(key)
            if key[:2] not in known:
                self.model.pass_over(record, f"{key} under MEMBER PROPERTY")
        return sizes

    def _prismatic(self, record: Record, words: list[str]) -> Section:
        if words and words[0] == "ROUND":
            return Section("PRISMATIC ROUND")
        sizes = self._lengths(record, words, _PRISMATIC)
        given = {key: size for key, size in sizes.items() if size > 0}
        depth, width = given.get("YD"), given.get("ZD")
        if depth and width and not given.keys() & {"YB", "ZB"}:
            area = depth * width
            given = {"AX": area, "IY": area * width**2 / 12, "IZ": area * depth**2 / 12} | given
        elif depth and not width:
            area = math.pi * depth**2 / 4
            given = {"AX": area, "IY": area * depth**2 / 16, "IZ": area * depth**2 / 16} | given
        if "AX" not in given:
            return Section("PRISMATIC")
        return sections.bar("", given["AX"], given.get("IY"), given.get("IZ"))

    def user_table(self, record: Record) -> None:
        """`TABLE n`, a shape, and then a name and a row of figures for each section."""
        words = record.words
        if words[0] == "TABLE" and words[1:]:
            self.table, self.shape, self.name = label(words[1]), "", ""
        elif not self.shape:
            self.shape = words[0]
        elif len(words) == 1:
            self.name = "" if words[0].startswith(("PROFILE_", "STRESS_")) else words[0]
        elif self.name:
            row = [number(word) for word in words]
            section = sections.user_section(self.name, self.shape, row, self.model.metres)
            self.user_sections[self.table, self.name], self.name = section, ""

    def material_definition(self, record: Record) -> None:
        key, *words = record.words
        if key.startswith(("ISO", "2DO")):
            self.material_name = " ".join(words)
            self.material = self.materials[self.material_name] = {}
        elif key.startswith("STR"):
            for name, word in pairs(words, "STRENGTH FY 275000 FU 430000"):
                if name in ("FY", "FU") and number(word):
                    self.material[_QUANTITIES[name]] = self._value(name, word)
                elif name not in ("FY", "FU", *_HARMLESS_STRENGTHS):
                    self._pass_over(record, f"STRENGTH {name}")
        elif key[:3] in ("E", "DEN") and words:
            if number(words[0]):
                self.material[_QUANTITIES[key[:3]]] = self._value(key, words[0])
        elif record.words != ["TYPE", "STEEL"] and not _HARMLESS_CONSTANT.match(key):
            self._pass_over(record, record.command)

    def _pass_over(self, record: Record, what: str) -> None:
        self.unread.setdefault(self.material_name, []).append((record, what))

    def constant(self, record: Record) -> None:
        """`MATERIAL name list`, or `E value list` and its like, design strengths included."""
        key, value, *words = *record.words, *[""] * (2 - len(record.words))
        quantity, is_material = _QUANTITIES.get(key[:3]), key.startswith("MAT")
        if key.startswith(("BET", "REF")):
            self._orientation(record)
        if not (quantity or is_material):
            return  # the others, such as POISSON, change nothing in a truss
        listed = words[1:] if words and words[0].startswith(("MEM", "LIS")) else words
        if not (members := self.model.whole_list("member", listed or ["ALL"], False)):
            return
        given = self.materials.get(value, self._own_steel() if value == "STEEL" else None)
        if quantity and is_number(value):
            given = {quantity: self._value(key, value)}
        elif given is None or (quantity and quantity not in given):
            remedy = "define the material above, or give E and DENSITY as numbers"
            raise ValueError(f"{key} {shown(value)} is not known; {remedy}")
        elif quantity:
            given = {quantity: given[quantity]}
        for definition, what in self.unread.pop(value, ()):
            self.model.pass_over(definition, f"{what} in the material {value}")
        for member in members:
            earlier = {} if is_material else self.model.steels.get(member, {})
            self.model.steels[member] = earlier | given

    def _orientation(self, record: Record) -> None:
        """Only loads along local axes need it, and only a BETA in degrees is read."""
        key, *words = record.words
        starts = (at for at, word in enumerate(words) if re.match("MEM|LIS|ALL$|_", word))
        listed = words[next(starts, len(words)) :]
        if listed and listed[0].startswith(("MEM", "LIS")):
            listed = listed[1:]
        is_angle = key.startswith("BET") and words and is_number(words[0])
        members = self.model.whole_list("member", listed or ["ALL"], False)
        self.model.betas.update(dict.fromkeys(members, number(words[0]) if is_angle else math.nan))

    def _own_steel(self) -> dict[str, float]:
        return _US_STEEL if self.model.length_unit in (0.3048, 0.0254) else _STEEL

    def _value(self, key: str, word: str) -> float:
        power = 3 if key.startswith("DEN") else 2
        return positive(word) * self.model.newtons / self.model.metres**power


def _power(key: str) -> int:
    return 1 if key in ("OD", "ID") else {"A": 2, "I": 4}.get(key[0], 1)

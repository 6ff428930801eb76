"""The records that give members their sections and materials."""

import math
import re
from collections.abc import Sequence

from towerray.codes.sections.staad import StaadSection, bar, pipe, tabulated, user_section
from towerray.files.faults import shown
from towerray.files.staad import StaadRecord, is_number, label, number, padded, pairs, positive
from towerray.importers.staad.model import StaadModel
from towerray.model.units import METRES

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


class PropertyReader:
    """Reads the records of MEMBER PROPERTY, user tables, DEFINE MATERIAL and CONSTANTS."""

    def __init__(self, model: StaadModel) -> None:
        self.model = model
        self.country = ""
        self.materials: dict[str, dict[str, float]] = {}
        self.material: dict[str, float] = {}
        self.material_name = ""
        self.unread: dict[
            str, list[tuple[StaadRecord, str]]
        ] = {}  # by material; only a used one counts
        self.user_sections: dict[tuple[int, str], StaadSection] = {}
        self.table, self.shape, self.name = 0, "", ""

    def member_property(self, record: StaadRecord) -> None:
        """`list TABLE ...`, `list PRIS ...` or `list UPTABLE n name`."""
        members, words = self.model.take_list("member", record.words, False)
        kind, *words = words or [""]
        if kind.startswith("PR"):
            section = self._prismatic(record, words)
        elif kind.startswith("UPT") and len(words) == 2:
            section = self.user_sections.get((label(words[0]), words[1]), StaadSection(words[1]))
        elif kind.startswith("TA") and not kind.startswith("TAP"):
            section = self._tabulated(record, words)
        elif kind.startswith(("TAP", "ASS")):
            section = StaadSection(kind)
        else:
            raise ValueError(
                f"{shown(kind)} gives no section; write as in 1 TO 4 TABLE ST L90X90X7"
            )
        self.model.sections.update(dict.fromkeys(members, section))

    def _tabulated(self, record: StaadRecord, words: list[str]) -> StaadSection:
        """`(family) arrangement name (options)`."""
        at = next((at for at, word in enumerate(words[:-1][:2]) if word in _ARRANGEMENTS), None)
        if at is None:
            raise ValueError("TABLE needs an arrangement and a name; write as in TABLE ST L90X90X7")
        arrangement, name, *options = words[at:]
        if name == "PIPE" and options:
            sizes = self._lengths(record, options, ("OD", "ID"))
            return pipe(sizes.get("OD", 0.0), sizes.get("ID", 0.0))
        gap = 0.0
        if options:
            gap = self._lengths(record, options, ("SP",)).get("SP", 0.0)
        section = tabulated(name, arrangement, self.country, max(gap, 0.0))
        if section.area and (not _TRUE_SIZES.match(self.country) or name.startswith(("A", "EA"))):
            self.model.doubt(
                f"{name[:30]} is taken as {section.name}, but in STAAD's table {self.country[:30]} "
                "it may be thinner than its name; give its own figures in `catalog`",
                record,
            )
        return section

    def _lengths(
        self, record: StaadRecord, words: list[str], known: Sequence[str]
    ) -> dict[str, float]:
        """Lengths, areas and second moments by their keys, in SI."""
        sizes = {}
        for key, word in pairs(words, "PRIS AX 0.002 IY 3e-6 IZ 3e-6"):
            sizes[key[:2]] = number(word) * self.model.metres ** _power(key)
            if key[:2] not in known:
                self.model.pass_over(record, f"{key} under MEMBER PROPERTY")
        return sizes

    def _prismatic(self, record: StaadRecord, words: list[str]) -> StaadSection:
        if words and words[0] == "ROUND":
            return StaadSection("PRISMATIC ROUND")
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
            return StaadSection("PRISMATIC")
        return bar("", given["AX"], given.get("IY"), given.get("IZ"))

    def user_table(self, record: StaadRecord) -> None:
        """`TABLE n`, a shape, and then a name and a row of figures for each section."""
        words = record.words
        if words[0] == "TABLE" and words[1:]:
            self.table, self.shape, self.name = label(words[1]), "", ""
        elif not self.shape:
            self.shape = words[0]
        elif len(words) == 1 and words[0].startswith(("PROFILE_", "STRESS_")):
            self.name = ""
        elif len(words) == 1:
            self.name = words[0]
        elif self.name:
            row = [number(word) for word in words]
            section = user_section(self.name, self.shape, row, self.model.metres)
            self.user_sections[self.table, self.name], self.name = section, ""

    def material_definition(self, record: StaadRecord) -> None:
        """Read one record between DEFINE MATERIAL START and END."""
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

    def _pass_over(self, record: StaadRecord, what: str) -> None:
        self.unread.setdefault(self.material_name, []).append((record, what))

    def constant(self, record: StaadRecord) -> None:
        """`MATERIAL name list`, or `E value list` and its like, design strengths included."""
        key, value, *words = padded(record.words, 2)
        quantity, is_material = _QUANTITIES.get(key[:3]), key.startswith("MAT")
        if key.startswith(("BET", "REF")):
            self._orientation(record)
        if not (quantity or is_material):
            return  # the others, such as POISSON, change nothing in a truss
        members = self.model.members_or_all(words)
        if not members:
            return
        given = self.materials.get(value)
        if given is None and value == "STEEL":
            given = self._own_steel()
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
            if is_material:
                self.model.steels[member] = dict(given)
            else:
                self.model.steels[member] = self.model.steels.get(member, {}) | given

    def _orientation(self, record: StaadRecord) -> None:
        """Read BETA in degrees, which loads along local axes need. Any other way gives NaN."""
        key, *words = record.words
        starts = (at for at, word in enumerate(words) if re.match("MEM|LIS|ALL$|_", word))
        members = self.model.members_or_all(words[next(starts, len(words)) :])
        beta = math.nan
        if key.startswith("BET") and words and is_number(words[0]):
            beta = number(words[0])
        self.model.betas.update(dict.fromkeys(members, beta))

    def _own_steel(self) -> dict[str, float]:
        if self.model.length_unit in (METRES["ft"], METRES["in"]):
            return _US_STEEL
        return _STEEL

    def _value(self, key: str, word: str) -> float:
        power = 3 if key.startswith("DEN") else 2
        return positive(word) * self.model.newtons / self.model.metres**power


def _power(key: str) -> int:
    """The power of a length in a figure: 2 for an area, and 4 for a second moment."""
    if key == "ID":  # the inner diameter
        return 1
    return {"A": 2, "I": 4}.get(key[0], 1)

"""What STAAD's names and figures say of a section, in SI units, and how an export names one."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

from towerray.files.faults import Faults
from towerray.files.section_names import angle_size, section_key
from towerray.files.tables.angles import AREA_TOLERANCE, GREATEST_LEAST_RADIUS
from towerray.files.tables.inlining import BUILT_IN_CATALOGS, inline_tables
from towerray.model.members import Pairing
from towerray.model.units import INCH, Units

METRIC_TABLE, US_TABLE = "angles-european", "angles-aisc"
WIDEST_LEG_IN_INCHES = 14  # and no metric angle is as narrow in mm
_ANGLE = re.compile(r"(?:ISA|RSA|UA|EA|A|L)[ _]?(?=[0-9])")
# An export names a pair after its angle, since STAAD's own double angles come in fewer shapes.
_EXPORTED = re.compile(r"(?:L[0-9]+N2)?(L[0-9XP]+?)(?:SLBB|CRUCIFORM)?(LD|SD|SA)?(?:N[0-9]+)?")
_OUR_LABEL = re.compile(r"(2?)(L\S+)( cruciform)?( \S+)?")
PAIRINGS = {
    "": Pairing.SINGLE,
    "LD": Pairing.BACK_TO_BACK,
    "SD": Pairing.SHORT_LEGS,
    "SA": Pairing.CRUCIFORM,
}
# The pairing for each word that may follow TABLE before an angle's name
_ARRANGEMENTS = {"ST": "", "RA": "", "LD": "LD", "SD": "SD", "D": "LD", "SA": "SA"}
# Where a user table's row has the two second moments. The area always comes first.
_COLUMNS = {"GEN": (5, 6), "WID": (5, 6), "CHA": (5, 6), "TEE": (5, 6), "PRI": (1, 2)}


@dataclass(frozen=True)
class StaadSection:
    """A member's section. Without an area it is known by name only; without a width, no angle."""

    name: str
    area: float | None = None
    radius: float | None = None
    width: float | None = None
    short_width: float | None = None
    thickness: float | None = None
    parallel_radius: float | None = None
    root_radius: float | None = None
    table: str = ""  # the built-in one that has it
    pairing: str = ""  # LD, SD or SA for a double angle; the figures are those of one angle
    gap: float = 0.0
    weak_axis: str = field(default="Z", compare=False)  # of a pair, the axis through both

    @property
    def pieces(self) -> int:
        """2 for a double angle, and otherwise 1."""
        return 2 if self.pairing else 1


@cache
def built_in(table: str) -> dict[Hashable, StaadSection]:
    """The equal and unequal angles of METRIC_TABLE or US_TABLE, by their sizes."""
    found = {}
    for name in (name for name in BUILT_IN_CATALOGS if name.startswith(table)):
        content = inline_tables({"catalog": name}, Path(), Units("m", "N", "kg"), Faults(name))
        for label, row in content["catalog"]["sections"].items():
            figures: dict[str, Any] = {key: float(figure) for key, figure in row.items()}
            found[section_key(label)] = StaadSection(label, table=table, **figures)
    return found


def tabulated(name: str, arrangement: str, country: str, gap: float) -> StaadSection:
    """A section of STAAD's own tables. Only an angle's name tells its figures."""
    sizes = _named_sizes(name, country)
    if not sizes or arrangement not in _ARRANGEMENTS or not 0 < sizes[2] < min(sizes[:2]):
        if arrangement == "ST":
            return StaadSection(name)
        return StaadSection(f"{arrangement} {name}")
    angle = _angle_of_size(max(sizes[:2]), min(sizes[:2]), sizes[2])
    if arrangement == "RA":
        return replace(angle, weak_axis="Y")
    return _paired(angle, _ARRANGEMENTS[arrangement], gap)


def _angle_of_size(long: float, short: float, thickness: float) -> StaadSection:
    """The built-in angle of these sizes in inches or mm, or else one with sharp corners."""
    sizes = (long, short, thickness)
    if long <= WIDEST_LEG_IN_INCHES:
        table, unit, texts = US_TABLE, INCH, [_inches(size) for size in sizes]
    else:
        table, unit, texts = METRIC_TABLE, 1e-3, [f"{size:g}" for size in sizes]
        if long == short:
            del texts[1]
    if sizes in built_in(table):
        return built_in(table)[sizes]
    return sharp_angle("L" + "x".join(texts), long * unit, short * unit, thickness * unit)


def _paired(angle: StaadSection, pairing: str, gap: float) -> StaadSection:
    if not pairing:
        return angle
    if pairing == "SD" and not angle.short_width:
        pairing = "LD"
    return replace(angle, pairing=pairing, gap=gap)


def _named_sizes(name: str, country: str) -> tuple[float, float, float] | None:
    """The legs and the thickness in an angle's name, in inches or mm."""
    prefix = _ANGLE.match(name)
    if not prefix:
        return None
    rest = name[prefix.end() :]
    if "X" in rest:
        return angle_size(f"L{rest}")
    # L40356 has legs of 4.0 and 3.5 in, and is 6 sixteenths thick.
    digits = re.fullmatch(r"(1[02]0|[1-9][05])(1[02]0|[1-9][05])([1-9][0-9]?)", rest)
    if not digits or name[0] != "L" or not re.match("$|AME|US|AISC", country):
        return None
    return int(digits[1]) / 10, int(digits[2]) / 10, int(digits[3]) / 16


def _inches(size: float) -> str:
    whole, part = divmod(Fraction(size), 1)
    if part.denominator > 64:
        return f"{size:g}"
    return "-".join(str(term) for term in (whole, part) if term)


def sharp_angle(name: str, long: float, short: float, thickness: float) -> StaadSection:
    """An angle as two plates, without the fillet that would add a little to it."""
    t, flange = thickness, short - thickness
    first, second = long * t, flange * t
    area = first + second
    # The plates' centres are short/2 apart along the short leg, and (long - t)/2 along the other.
    dx, dy, reduced = short / 2, (long - t) / 2, first * second / area
    xx = (first * t**2 + second * flange**2) / 12 + reduced * dx**2
    yy = (first * long**2 + second * t**2) / 12 + reduced * dy**2
    least = (xx + yy) / 2 - math.hypot((xx - yy) / 2, reduced * dx * dy)
    return StaadSection(
        name,
        area,
        radius=math.sqrt(max(least, 0) / area),
        width=long,
        short_width=short if short < long else None,
        thickness=thickness,
        parallel_radius=math.sqrt(xx / area),
    )


def bar(name: str, area: float, *inertias: float | None) -> StaadSection:
    """A section of any shape. Its radius of gyration needs both second moments."""
    given = [inertia for inertia in inertias if inertia and inertia > 0]
    radius = None
    if len(given) == 2:
        radius = math.sqrt(min(given) / area)
    return StaadSection(name or f"A{area * 1e6:.6g}mm2", area, radius)


def pipe(outer: float, inner: float, name: str = "") -> StaadSection:
    """A round tube, from its two diameters in metres."""
    if not 0 <= inner < outer or outer < 1e-6:
        raise ValueError("a pipe needs an outer diameter above its inner one; write OD, then ID")
    area = math.pi * (outer**2 - inner**2) / 4
    name = name or f"PIPE {outer * 1e3:.5g}x{(outer - inner) * 500:.4g}"
    return StaadSection(name, area, math.hypot(outer, inner) / 4)


def user_section(name: str, shape: str, row: list[float], metres: float) -> StaadSection:
    """A row of a user table, whose figures are in units of `metres`."""
    lengths = [figure * metres for figure in row]
    if shape.startswith("PIP") and len(row) >= 2:
        return pipe(lengths[0], lengths[1], name)
    if shape.startswith("ANG") and len(row) >= 4:  # the legs, the thickness and the least radius
        angle = _angle(name, *lengths[:3])
        if not angle:
            return StaadSection(name)
        if lengths[3] > 0:
            return replace(angle, radius=min(lengths[3], angle.radius or 0))
        return angle
    if shape.startswith("DOU") and len(row) >= 5:
        return _double_angle(name, lengths, row[4] * metres**4)
    columns = _COLUMNS.get(shape[:3])
    if not columns or len(row) <= max(columns) or row[0] < 1e-15:
        return StaadSection(name)
    area = row[0] * metres**2
    inertias = [row[at] * metres**4 for at in columns]
    section = bar(name, area, *inertias)
    if shape.startswith("GEN") and _ANGLE.match(name) and row[2] == row[4]:
        section = _named_angle(section, lengths[3]) or _general_angle(section, lengths, inertias)
    return replace(section, weak_axis="Y" if inertias[1] <= inertias[0] else "Z")


def _double_angle(name: str, lengths: list[float], inertia: float) -> StaadSection:
    """Two angles back to back. The row's `inertia`, about the axis through both, must agree."""
    together, outstanding, thickness, gap = lengths[:4]
    angle = _angle(name, together, outstanding, thickness)
    if not angle:
        return StaadSection(name)
    angle = next((row for row in _built_in_angles() if _is_as_large(row, angle)), angle)
    assert angle.area and angle.parallel_radius
    if 0 < inertia < (1 - AREA_TOLERANCE) * 2 * angle.area * angle.parallel_radius**2:
        return StaadSection(name)
    return _paired(angle, "LD" if together >= outstanding else "SD", max(gap, 0.0))


def _built_in_angles() -> list[StaadSection]:
    return [*built_in(METRIC_TABLE).values(), *built_in(US_TABLE).values()]


def _is_as_large(one: StaadSection, other: StaadSection) -> bool:
    sizes = ((s.width or 0, s.short_width or 0, s.thickness or 0) for s in (one, other))
    return all(math.isclose(a, b, rel_tol=1e-3) for a, b in zip(*sizes, strict=True))


def _named_angle(section: StaadSection, breadth: float) -> StaadSection | None:
    """The angle or pair that a GENERAL row is named after, if its figures bear that out."""
    named = _EXPORTED.fullmatch(section.name)
    if not (named and section.area and section.radius):
        return None
    angle, pairing = tabulated(named[1].replace("P", "."), "ST", "", 0), named[2]
    if not (angle.area and angle.width and angle.radius):
        return None
    if not pairing:
        figures = (section.area / angle.area, section.radius / angle.radius)
        if angle.table and all(abs(ratio - 1) < 1e-6 for ratio in figures):
            return angle
        return None
    outstanding = angle.short_width or angle.width
    if pairing == "SD":
        outstanding = angle.width
    gap = round(breadth - 2 * outstanding, 9)
    if gap < 0 or abs(section.area / angle.area / 2 - 1) > 1e-3:
        return None
    return _paired(angle, pairing, gap)


def _general_angle(
    section: StaadSection, lengths: list[float], inertias: list[float]
) -> StaadSection:
    """The angle with a GENERAL row's legs and thickness, if it has about the row's area."""
    area, angle = section.area or 0, _angle(section.name, lengths[1], lengths[3], lengths[2])
    if not (angle and angle.area and angle.width and abs(area / angle.area - 1) <= AREA_TOLERANCE):
        return section
    # Second moments about the legs' axes, as tables often give, would hide the weak axis.
    short = angle.short_width or angle.width
    if not section.radius or section.radius > GREATEST_LEAST_RADIUS * short:
        return replace(angle, area=area)
    parallel = angle.parallel_radius
    if not angle.short_width:  # about a leg, an equal angle has the mean of its principal moments
        parallel = math.sqrt(sum(inertias) / 2 / area)
    parallel = max(min(parallel or 0, short / 3), section.radius)
    return replace(angle, area=area, radius=section.radius, parallel_radius=parallel)


def _angle(name: str, leg: float, other: float, thickness: float) -> StaadSection | None:
    if not 1e-6 < thickness < min(leg, other):
        return None
    return sharp_angle(name, max(leg, other), min(leg, other), thickness)


def exported_name(label: str, area: float, pairing: Pairing, taken: list[str]) -> str:
    """The name of a catalog's angle in a user table, unlike any in `taken`. `area` is in m².

    It has letters and digits only. The L tells an angle, and LD, SD or SA at the end a pair.
    """
    label = _own_name(label, area) or label
    stem = re.sub("[^A-Z0-9]", "", label.upper().replace(".", "P").replace("×", "X"))[:18]
    if not re.match("L[0-9]", stem):
        stem = f"L{len(taken) + 1}N{stem}"
    stem += next(word for word, meant in PAIRINGS.items() if meant == pairing)
    if stem in taken:
        return f"{stem}N{len(taken) + 1}"
    return stem


def _own_name(label: str, area: float) -> str | None:
    """STAAD's name for the angle of a section, if that is a built-in one or a pair of them."""
    parts = _OUR_LABEL.fullmatch(label)
    sizes = parts and angle_size(parts[2])
    if not (parts and sizes):
        return None
    if parts[1]:
        area /= 2
    long, short, thickness = sizes
    names = {
        METRIC_TABLE: f"L{long:g}X{short:g}X{thickness:g}",
        US_TABLE: f"L{long * 10:g}{short * 10:g}{thickness * 16:g}",
    }
    for table, name in names.items():
        angle = built_in(table).get(sizes)
        if angle and math.isclose(angle.area or 0, area, rel_tol=1e-9):
            return name
    return None

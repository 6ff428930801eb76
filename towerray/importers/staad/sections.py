"""What STAAD's names and figures say of a section, in SI units."""

import math
import re
from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache
from pathlib import Path

from towerray.files.faults import Faults
from towerray.files.section_names import angle_size, section_key
from towerray.files.tables.angles import AREA_TOLERANCE, GREATEST_LEAST_RADIUS
from towerray.files.tables.inlining import BUILT_IN_CATALOGS, inline_tables
from towerray.model.units import INCH, Units

METRIC_TABLE, US_TABLE = "angles-european", "angles-aisc"
WIDEST_LEG_IN_INCHES = 14  # and no metric angle is as narrow in mm
_ANGLE = re.compile(r"(?:ISA|RSA|UA|EA|A|L)[ _]?(?=[0-9])")
# An export names a pair after its angle, since STAAD's own double angles come in fewer shapes.
_EXPORTED = re.compile(r"(?:L[0-9]+N2)?(L[0-9XP]+?)(?:SLBB|CRUCIFORM)?(LD|SD|SA)?(?:N[0-9]+)?")
_PAIRINGS = {"ST": "", "RA": "", "LD": "LD", "SD": "SD", "D": "LD", "SA": "SA"}
# Where a user table's row has the area and the two second moments
_COLUMNS = {
    "GEN": (0, 5, 6),
    "WID": (0, 5, 6),
    "CHA": (0, 5, 6),
    "TEE": (0, 5, 6),
    "PRI": (0, 1, 2),
}


@dataclass(frozen=True)
class Section:
    """Without an area, it is known by name only. Without a width, it is no angle."""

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


@cache
def built_in(table: str) -> dict[Hashable, Section]:
    """The equal and unequal angles of METRIC_TABLE or US_TABLE, by their sizes."""
    found = {}
    for name in (name for name in BUILT_IN_CATALOGS if name.startswith(table)):
        content = inline_tables({"catalog": name}, Path(), Units("m", "N", "kg"), Faults(name))
        for label, row in content["catalog"]["sections"].items():
            figures = {key: float(figure) for key, figure in row.items()}
            found[section_key(label)] = replace(Section(label, table=table), **figures)  # type: ignore[arg-type]
    return found


def tabulated(name: str, arrangement: str, country: str, gap: float) -> Section:
    """A section of STAAD's own tables. Only an angle's name tells its figures."""
    sizes = _named_sizes(name, country)
    if not sizes or arrangement not in _PAIRINGS or not 0 < sizes[2] < min(sizes[:2]):
        return Section(name if arrangement == "ST" else f"{arrangement} {name}")
    long, short, thickness = max(sizes[:2]), min(sizes[:2]), sizes[2]
    is_us = long <= WIDEST_LEG_IN_INCHES
    if not (angle := built_in(US_TABLE if is_us else METRIC_TABLE).get((long, short, thickness))):
        shown = (long, short, thickness) if is_us or long != short else (long, thickness)
        label = "L" + "x".join(_inches(size) if is_us else f"{size:g}" for size in shown)
        unit = INCH if is_us else 1e-3
        angle = sharp_angle(label, long * unit, short * unit, thickness * unit)
    if arrangement == "RA":
        return replace(angle, weak_axis="Y")
    return _paired(angle, _PAIRINGS[arrangement], gap)


def _paired(angle: Section, pairing: str, gap: float) -> Section:
    if pairing == "SD" and not angle.short_width:
        pairing = "LD"
    return replace(angle, pairing=pairing, gap=gap) if pairing else angle


def _named_sizes(name: str, country: str) -> tuple[float, float, float] | None:
    if not (prefix := _ANGLE.match(name)):
        return None
    rest = name[prefix.end() :]
    if not re.fullmatch("[0-9]+", rest):
        return angle_size(f"L{rest}") if "X" in rest else None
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


def sharp_angle(name: str, long: float, short: float, thickness: float) -> Section:
    """An angle as two plates, without the fillet that would add a little to it."""
    t, flange = thickness, short - thickness
    first, second = long * t, flange * t
    area = first + second
    # The plates' centres are short/2 apart along the short leg, and (long - t)/2 along the other.
    dx, dy, reduced = short / 2, (long - t) / 2, first * second / area
    xx = (first * t**2 + second * flange**2) / 12 + reduced * dx**2
    yy = (first * long**2 + second * t**2) / 12 + reduced * dy**2
    least = (xx + yy) / 2 - math.hypot((xx - yy) / 2, reduced * dx * dy)
    radii = (math.sqrt(max(inertia, 0) / area) for inertia in (least, xx))
    return Section(name, area, next(radii), long, short if short < long else None, t, next(radii))


def bar(name: str, area: float, *inertias: float | None) -> Section:
    """A section of any shape. Its radius of gyration needs both second moments."""
    given = [inertia for inertia in inertias if inertia and inertia > 0]
    radius = math.sqrt(min(given) / area) if len(given) == 2 else None
    return Section(name or f"A{area * 1e6:.6g}mm2", area, radius)


def pipe(outer: float, inner: float, name: str = "") -> Section:
    if not 0 <= inner < outer or outer < 1e-6:
        raise ValueError("a pipe needs an outer diameter above its inner one; write OD, then ID")
    area = math.pi * (outer**2 - inner**2) / 4
    name = name or f"PIPE {outer * 1e3:.5g}x{(outer - inner) * 500:.4g}"
    return Section(name, area, math.hypot(outer, inner) / 4)


def user_section(name: str, shape: str, row: list[float], metres: float) -> Section:
    """A row of a user table, whose figures are in units of `metres`."""
    lengths = [figure * metres for figure in row]
    if shape.startswith("PIP") and len(row) >= 2:
        return pipe(lengths[0], lengths[1], name)
    if shape.startswith("ANG") and len(row) >= 4:  # the legs, the thickness and the least radius
        angle = _angle(name, *lengths[:3])
        radius = lengths[3] if lengths[3] > 0 else math.inf
        return replace(angle, radius=min(radius, angle.radius or 0)) if angle else Section(name)
    if shape.startswith("DOU") and len(row) >= 5:
        return _double_angle(name, lengths, row[4] * metres**4)
    columns = _COLUMNS.get(shape[:3])
    if not columns or len(row) <= max(columns) or row[0] < 1e-15:
        return Section(name)
    area, *inertias = (row[at] * metres ** (4 if at else 2) for at in columns)
    section = bar(name, area, *inertias)
    if shape.startswith("GEN") and _ANGLE.match(name) and row[2] == row[4]:
        section = _named_angle(section, lengths[3]) or _general_angle(section, lengths, inertias)
    return replace(section, weak_axis="Y" if inertias[1] <= inertias[0] else "Z")


def _double_angle(name: str, lengths: list[float], inertia: float) -> Section:
    """Two angles back to back. The row's `inertia`, about the axis through both, must agree."""
    together, outstanding, thickness, gap = lengths[:4]
    angle = _angle(name, together, outstanding, thickness)
    if not angle:
        return Section(name)
    angle = next((row for row in _built_in_angles() if _is_as_large(row, angle)), angle)
    assert angle.area and angle.parallel_radius
    if 0 < inertia < (1 - AREA_TOLERANCE) * 2 * angle.area * angle.parallel_radius**2:
        return Section(name)
    return _paired(angle, "LD" if together >= outstanding else "SD", max(gap, 0.0))


def _built_in_angles() -> list[Section]:
    return [*built_in(METRIC_TABLE).values(), *built_in(US_TABLE).values()]


def _is_as_large(one: Section, other: Section) -> bool:
    sizes = ((s.width or 0, s.short_width or 0, s.thickness or 0) for s in (one, other))
    return all(math.isclose(a, b, rel_tol=1e-3) for a, b in zip(*sizes, strict=True))


def _named_angle(section: Section, breadth: float) -> Section | None:
    """The angle or pair that a GENERAL row is named after, if its figures bear that out."""
    named = _EXPORTED.fullmatch(section.name)
    if not (named and section.area and section.radius):
        return None
    angle, pairing = tabulated(named[1].replace("P", "."), "ST", "", 0), named[2]
    if not (angle.area and angle.width and angle.radius):
        return None
    if not pairing:
        figures = (section.area / angle.area, section.radius / angle.radius)
        return angle if angle.table and all(abs(ratio - 1) < 1e-6 for ratio in figures) else None
    outstanding = angle.width if pairing == "SD" else angle.short_width or angle.width
    gap = round(breadth - 2 * outstanding, 9)
    if gap < 0 or abs(section.area / angle.area / 2 - 1) > 1e-3:
        return None
    return _paired(angle, pairing, gap)


def _general_angle(section: Section, lengths: list[float], inertias: list[float]) -> Section:
    """The angle with a GENERAL row's legs and thickness, if it has about the row's area."""
    area, angle = section.area or 0, _angle(section.name, lengths[1], lengths[3], lengths[2])
    if not (angle and angle.area and angle.width and abs(area / angle.area - 1) <= AREA_TOLERANCE):
        return section
    # Second moments about the legs' axes, as tables often give, would hide the weak axis.
    short = angle.short_width or angle.width
    if not section.radius or section.radius > GREATEST_LEAST_RADIUS * short:
        return replace(angle, area=area)
    parallel = angle.parallel_radius if angle.short_width else math.sqrt(sum(inertias) / 2 / area)
    parallel = max(min(parallel or 0, short / 3), section.radius)
    return replace(angle, area=area, radius=section.radius, parallel_radius=parallel)


def _angle(name: str, leg: float, other: float, thickness: float) -> Section | None:
    if not 1e-6 < thickness < min(leg, other):
        return None
    return sharp_angle(name, max(leg, other), min(leg, other), thickness)

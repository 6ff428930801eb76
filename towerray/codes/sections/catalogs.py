"""Turns a `catalog:` entry into arrays, and finds sections in them by name."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from towerray.codes.sections.catalog_schema import CatalogEntry, SectionEntry
from towerray.codes.sections.names import SectionName, unknown_section
from towerray.codes.sections.offers import assembled, offered, origins
from towerray.codes.sections.steels import GRADES, grade_named
from towerray.codes.sections.unequal import with_unequal_angles
from towerray.files.faults import Faults, Key, shown
from towerray.files.input_limits import MOST_SECTIONS, excess
from towerray.files.section_names import NO_TUBES, angle_size, is_tube
from towerray.files.tables.angles import (
    GREATEST_LEAST_RADIUS,
    GREATEST_PARALLEL_RADIUS,
    named_legs,
)
from towerray.model import NO_SECTION, Catalog
from towerray.model.angle_outline import outline
from towerray.model.members import Pairing

USUAL_GAP, WIDEST_GAP = 0.01, 0.05  # between two angles, in metres
HOW_TO_NAME_ANGLES = (
    "write the legs, the longer first, and then a smaller thickness, in mm, such as "
    "L60x5, L75x50x6, 2L60x5 or 2L60x5 cruciform"
)


def chosen_sections(
    entry: CatalogEntry, named: Sequence[str], metres: float, faults: Faults
) -> CatalogEntry | None:
    """Return the entry without the sections that `only` leaves out, or None if that is all.

    `named` are the sections that the groups name.
    """
    if entry.file:  # under a misspelt key, which is a fault already, so the table was not read
        return None
    entry = with_unequal_angles(entry, named, metres)
    if not entry.sections:
        return entry
    sections = _labelled(entry.sections, faults)
    if not entry.only:
        return entry.model_copy(update={"sections": sections})
    labels, chosen, only = list(sections), {}, []
    find, is_plain = origins(labels), True
    for i, text in enumerate(entry.only):
        offers = find(text)
        if not offers:
            unknown_section(text, labels, ("catalog", "only", i), faults)
            continue
        only.append(text)
        for offer in offers:
            chosen[labels[offer.row]] = sections[labels[offer.row]]
            is_plain &= offer.is_plain
    if not chosen:
        return None
    # `only` stays if it names doubles or grades, which the chosen rows alone would not say.
    return entry.model_copy(update={"sections": chosen, "only": None if is_plain else only})


def _labelled(rows: dict[str, SectionEntry], faults: Faults) -> dict[str, SectionEntry]:
    """Return a table's rows under their labels, and refuse two spellings of one section."""
    sections: dict[str, SectionEntry] = {}
    spellings: dict[Hashable, str] = {}
    for given, section in rows.items():
        label, section = _graded(given, section, faults)
        first = spellings.setdefault(SectionName.of(label).key, given)
        if first != given:
            place = faults.where(("catalog", "sections", first))
            message = f"another spelling of {shown(first)}{place}; keep one"
            faults.add(("catalog", "sections", given), message)
        sections[label] = section
    return sections


def _graded(name: str, section: SectionEntry, faults: Faults) -> tuple[str, SectionEntry]:
    """A row that has a grade ends its label with it, so that one size can come in several."""
    if not section.grade:
        return name, section
    key, grade = ("catalog", "sections", name, "grade"), grade_named(section.grade)
    graded = section.model_copy(update={"grade": grade})
    if not grade:
        faults.unknown(key, "grade", section.grade, GRADES)
        return name, graded
    parts = SectionName.of(name.removesuffix(f" {section.grade}"))
    if parts.grade not in (None, grade):
        faults.add(key, f"the name says {parts.grade}, and this says {grade}; correct one")
    return str(parts._replace(grade=grade)), graded


def build_catalog(
    entry: CatalogEntry, named: Iterable[str], metres: float, faults: Faults
) -> Catalog | None:
    """Return the sections on offer, with the doubles and grades that the entry or a group names."""
    if entry.areas:
        _check_distinct(entry.areas, entry.areas, "areas", faults)
        unknown = np.full(len(entry.areas), np.nan)
        radius = np.array(entry.radii) * metres if entry.radii else unknown
        areas, sizes = np.array(entry.areas) * metres**2, (unknown,) * 5
        return Catalog(tuple(entry.areas), areas, radius, *sizes)
    if entry.angles:
        stock, listed = _angle_catalog(entry.angles, faults), entry.angles
    else:
        stock, listed = _tabulated(entry, metres, faults), entry.only or []
    if stock is None:
        return None
    offers = offered(stock, entry, listed, named, faults)
    if len(offers) > MOST_SECTIONS:
        faults.add(("catalog",), f"{excess(len(offers), MOST_SECTIONS, 'sections')}; use fewer")
    gap = USUAL_GAP if entry.gap is None else entry.gap * metres
    if gap > WIDEST_GAP * (1 + 1e-9):
        cause = f"{gap * 1e3:g} mm is too wide for stitches to make two angles act as one"
        faults.add(("catalog", "gap"), f"{cause}; give at most 50 mm, with its unit")
    if not offers:
        return None
    return assembled(stock, offers, gap)


def _tabulated(entry: CatalogEntry, metres: float, faults: Faults) -> Catalog:
    assert entry.sections
    sections = [_with_both_legs(name, s, faults) for name, s in entry.sections.items()]
    rows = [
        (
            s.area * metres,
            s.radius,
            s.width,
            s.thickness,
            s.parallel_radius,
            s.root_radius,
            s.short_width or s.width,
        )
        for s in sections
    ]
    catalog = Catalog(tuple(entry.sections), *np.array(rows, float).T.copy() * metres)
    steels = tuple(GRADES.get(s.grade or "") for s in sections)
    if any(steels):
        return replace(catalog, steels=steels)
    return catalog


def _with_both_legs(name: str, section: SectionEntry, faults: Faults) -> SectionEntry:
    """An angle may be unequal by its name alone. Its radii must then be the smaller ones."""
    width, thickness = section.width, section.thickness
    if width and thickness and not section.short_width:
        legs = named_legs(name, width, thickness)
        if legs:
            section = section.model_copy(update={"width": legs[0], "short_width": legs[1]})
    for key, share, axis in (
        ("radius", GREATEST_LEAST_RADIUS, "the weak principal axis"),
        ("parallel_radius", GREATEST_PARALLEL_RADIUS, "the axis along the long leg"),
    ):
        if section.short_width and (getattr(section, key) or 0) > share * section.short_width:
            cause = f"`{key}` is too large for this unequal angle"
            faults.add(("catalog", "sections", name), f"{cause}; give that about {axis}")
    return section


def find_sections(catalog: Catalog, text: str, key: Key, faults: Faults) -> list[int]:
    """Return the rows of a section that is named in any spelling, or given by its area.

    A name without a grade stands for the section in every grade. An unknown one has no rows.
    """
    with suppress(ValueError, KeyError):
        if isinstance(catalog.labels[0], str):
            return _rows(catalog)[SectionName.of(text).key]
        return _rows(catalog)[float(text)]
    unknown_section(text, [str(label) for label in catalog.labels], key, faults)
    return []


def find_section(catalog: Catalog, text: str, grade: str | None, key: Key, faults: Faults) -> int:
    """Return the one row that a name stands for. If it leaves the grade open, that is `grade`."""
    rows = find_sections(catalog, text, key, faults)
    if not rows:
        return NO_SECTION
    if len(rows) == 1:
        return rows[0]
    for row in rows:
        steel = catalog.steel(row)
        if steel is None or steel.grade == grade:
            return row
    choices = " or ".join(repr(catalog.labels[row]) for row in rows)
    faults.add(key, f"{shown(text)} comes in several grades; write {choices}")
    return NO_SECTION


@lru_cache(maxsize=1)
def _rows(catalog: Catalog) -> dict[Hashable, list[int]]:
    """Return the rows by the key of their name, with its grade and without, or by their area."""
    rows: dict[Hashable, list[int]] = {}
    for row, label in enumerate(catalog.labels):
        if not isinstance(label, str):
            rows.setdefault(label, []).insert(0, row)
            continue
        name = SectionName.of(label)
        rows.setdefault(name.key, []).insert(0, row)
        if catalog.steel(row):
            rows.setdefault(name._replace(grade=None).key, []).append(row)
    return rows


def _metric_size(text: str) -> tuple[float, float, float] | None:
    """Return the long leg, the short one and the thickness in mm, if a name is a possible angle."""
    name = SectionName.of(text)
    size = angle_size(name.angle)
    if not size or "/" in text:  # a fraction is in inches
        return None
    long, short, thickness = size
    if not 0 < thickness < short <= long or (name.pairing is Pairing.CRUCIFORM and short < long):
        return None
    return size


def _angle_catalog(names: list[str], faults: Faults) -> Catalog | None:
    """Return the single angles, with sharp corners, that the names speak of."""
    sizes = {}
    for i, text in enumerate(names):
        size = _metric_size(text)
        if size:
            long, short, thick = size
            legs = f"{long:.10g}x{short:.10g}" if short < long else f"{long:.10g}"
            sizes[f"L{legs}x{thick:.10g}"] = size
        else:
            remedy = NO_TUBES if is_tube(text) else HOW_TO_NAME_ANGLES
            faults.add(("catalog", "angles", i), f"{shown(text)} is not an angle; {remedy}")
            faults.set_aside.add(("catalog", "sections", text))
    _check_distinct([SectionName.of(text).key for text in names], names, "angles", faults)
    if not sizes:
        return None
    width, short_width, thickness = np.array(list(sizes.values())).T.copy() / 1e3
    area, is_equal = thickness * (width + short_width - thickness), width == short_width
    shape = outline(width, short_width, thickness, 0 * width)
    # An equal angle is two thin plates on the centre lines.
    radius = np.where(is_equal, (width - thickness / 2) / 24**0.5, shape.least_radius)
    parallel = np.where(is_equal, radius * 2.5**0.5, shape.xx**0.5)
    return Catalog(tuple(sizes), area, radius, width, thickness, parallel, 0 * width, short_width)


def _check_distinct(
    sizes: Sequence[Hashable], labels: Sequence[object], key: str, faults: Faults
) -> None:
    first: dict[Hashable, int] = {}
    for i, size in enumerate(sizes):
        if first.setdefault(size, i) != i:
            faults.add(("catalog", key, i), f"{shown(labels[i])} is listed twice; keep one")

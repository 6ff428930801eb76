"""Turns a `catalog:` entry into arrays, and finds sections in them by name."""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

import numpy as np

from towerray.codes.sections.catalog_schema import CatalogEntry, SectionEntry
from towerray.codes.sections.names import SectionName, unknown_section
from towerray.codes.sections.offers import Offer, assembled, offered, origins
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


def chosen_sections(
    entry: CatalogEntry, named: Sequence[str], metres: float, faults: Faults
) -> CatalogEntry | None:
    """The catalog without what `only` leaves out, or None if that is everything.

    `named` are the sections that the groups name.
    """
    if entry.file:  # under a misspelt key, which is a fault already, so the table was not read
        return None
    entry = with_unequal_angles(entry, named, metres)
    if not entry.sections:
        return entry
    sections: dict[str, SectionEntry] = {}
    names: dict[Hashable, str] = {}
    for given, section in entry.sections.items():
        name, section = _graded(given, section, faults)
        if (first := names.setdefault(SectionName.of(name).key, given)) != given:
            place = faults.where(("catalog", "sections", first))
            message = f"another spelling of {shown(first)}{place}; keep one"
            faults.add(("catalog", "sections", given), message)
        sections[name] = section
    if not entry.only:
        return entry.model_copy(update={"sections": sections})
    labels, only, is_plain = list(sections), [], True
    find, chosen = origins(labels), {}
    for i, text in enumerate(entry.only):
        if not (offers := find(text)):
            unknown_section(text, labels, ("catalog", "only", i), faults)
        for offer in offers:
            chosen[labels[offer.row]] = sections[labels[offer.row]]
            is_plain &= offer == Offer(offer.row)
        only += [text] * bool(offers)
    update = {"sections": chosen, "only": None if is_plain else only}
    return entry.model_copy(update=update) if chosen else None


def _graded(name: str, section: SectionEntry, faults: Faults) -> tuple[str, SectionEntry]:
    """A row that has a grade ends its name with it, so that one size can come in several."""
    if not section.grade:
        return name, section
    key, grade = ("catalog", "sections", name, "grade"), grade_named(section.grade)
    if not grade:
        faults.unknown(key, "grade", section.grade, GRADES)
    parts = SectionName.of(name.removesuffix(f" {section.grade}"))
    if grade and parts.grade not in (None, grade):
        faults.add(key, f"the name says {parts.grade}, and this says {grade}; correct one")
    label = str(parts._replace(grade=grade)) if grade else name
    return label, section.model_copy(update={"grade": grade})


def build_catalog(
    entry: CatalogEntry, named: Iterable[str], metres: float, faults: Faults
) -> Catalog | None:
    """The sections on offer, with the double angles and grades that the entry or a group names."""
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
    return assembled(stock, offers, gap) if offers else None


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
    steels = tuple(GRADES[s.grade] if s.grade else None for s in sections)
    return replace(catalog, steels=steels) if any(steels) else catalog


def _with_both_legs(name: str, section: SectionEntry, faults: Faults) -> SectionEntry:
    """An angle may be unequal by its name alone. Its radii must then be the smaller ones."""
    width, thickness = section.width, section.thickness
    if (
        width
        and thickness
        and not section.short_width
        and (legs := named_legs(name, width, thickness))
    ):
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
    """The rows of a section that is named in any spelling, or given by its area.

    A name without a grade stands for the section in every grade. An unknown one has no rows.
    """
    with suppress(ValueError, KeyError):
        is_named = isinstance(catalog.labels[0], str)
        return _rows(catalog)[SectionName.of(text).key if is_named else float(text)]
    unknown_section(text, [str(label) for label in catalog.labels], key, faults)
    return []


def find_section(catalog: Catalog, text: str, grade: str | None, key: Key, faults: Faults) -> int:
    """The one row that a name stands for. If it leaves the grade open, that is `grade`."""
    rows = find_sections(catalog, text, key, faults)
    if len(rows) > 1:
        steels = (catalog.steel(row) for row in rows)
        own = [row for row, s in zip(rows, steels, strict=True) if not s or s.grade == grade]
        if not own:
            choices = " or ".join(repr(catalog.labels[row]) for row in rows)
            faults.add(key, f"{shown(text)} comes in several grades; write {choices}")
        rows = own
    return rows[0] if rows else NO_SECTION


@lru_cache(maxsize=1)
def _rows(catalog: Catalog) -> dict[Hashable, list[int]]:
    rows: dict[Hashable, list[int]] = {}
    for row, label in enumerate(catalog.labels):
        name = SectionName.of(label) if isinstance(label, str) else None
        rows.setdefault(name.key if name else label, []).insert(0, row)
        if name and catalog.steel(row):
            rows.setdefault(name._replace(grade=None).key, []).append(row)
    return rows


def _angle_catalog(names: list[str], faults: Faults) -> Catalog | None:
    """The single angles, with sharp corners, that the names speak of."""
    sizes, keys = {}, []
    for i, text in enumerate(names):
        name = SectionName.of(text)
        # A fraction is in inches.
        long, short, thick = ("/" not in text and angle_size(name.angle)) or (0.0, 0.0, 0.0)
        if not 0 < thick < short <= long or (name.pairing is Pairing.CRUCIFORM and short < long):
            remedy = (
                "write the legs, the longer first, and then a smaller thickness, in mm, such as "
                "L60x5, L75x50x6, 2L60x5 or 2L60x5 cruciform"
            )
            cause = f"{shown(text)} is not an angle; {NO_TUBES if is_tube(text) else remedy}"
            faults.add(("catalog", "angles", i), cause)
            faults.set_aside.add(("catalog", "sections", text))
        else:
            legs = f"{long:.10g}" + f"x{short:.10g}" * (short < long)
            sizes[f"L{legs}x{thick:.10g}"] = long, short, thick
        keys.append(name.key)
    _check_distinct(keys, names, "angles", faults)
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

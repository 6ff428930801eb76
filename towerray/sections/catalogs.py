"""Turns a `catalog:` entry into arrays, and finds sections in them by name."""

from collections.abc import Hashable, Sequence
from contextlib import suppress
from functools import lru_cache

import numpy as np

from towerray.model import NO_SECTION, Catalog
from towerray.reading.faults import Faults, Key, shown
from towerray.reading.section_names import angle_size, section_key
from towerray.reading.tables.angles import (
    GREATEST_LEAST_RADIUS,
    GREATEST_PARALLEL_RADIUS,
    named_legs,
)
from towerray.sections.catalog_schema import CatalogEntry, SectionEntry


def chosen_sections(entry: CatalogEntry, faults: Faults) -> CatalogEntry | None:
    """The catalog without what `only` leaves out, or None if that is everything."""
    if entry.file:  # under a misspelt key, which is a fault already, so the table was not read
        return None
    if not entry.sections:
        return entry
    names: dict[Hashable, str] = {}
    for name in entry.sections:
        if (first := names.setdefault(section_key(name), name)) != name:
            place = faults.where(("catalog", "sections", first))
            message = f"another spelling of {shown(first)}{place}; keep one"
            faults.add(("catalog", "sections", name), message)
    if not entry.only:
        return entry
    chosen = {}
    for i, text in enumerate(entry.only):
        if found := names.get(section_key(text)):
            chosen[found] = entry.sections[found]
        else:
            faults.unknown(("catalog", "only", i), "section", text, entry.sections)
    return entry.model_copy(update={"sections": chosen, "only": None}) if chosen else None


def build_catalog(entry: CatalogEntry, metres: float, faults: Faults) -> Catalog:
    if entry.angles:
        return _angle_catalog(entry.angles, faults)
    if entry.areas:
        _check_distinct(entry.areas, entry.areas, "areas", faults)
        unknown = np.full(len(entry.areas), np.nan)
        radius = np.array(entry.radii) * metres if entry.radii else unknown
        return Catalog(
            tuple(entry.areas), np.array(entry.areas) * metres**2, radius, *[unknown] * 5
        )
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
    return Catalog(tuple(entry.sections), *np.array(rows, float).T.copy() * metres)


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


def find_section(catalog: Catalog, text: str, key: Key, faults: Faults) -> int:
    """The row of a section that is named in any spelling, or given by its area."""
    with suppress(ValueError, KeyError):
        is_named = isinstance(catalog.labels[0], str)
        return _rows(catalog)[section_key(text) if is_named else float(text)]
    faults.unknown(key, "section", text, [str(label) for label in catalog.labels])
    return NO_SECTION


@lru_cache(maxsize=1)
def _rows(catalog: Catalog) -> dict[Hashable, int]:
    keys = (section_key(label) if isinstance(label, str) else label for label in catalog.labels)
    return {key: row for row, key in enumerate(keys)}


def _angle_catalog(names: list[str], faults: Faults) -> Catalog:
    sizes = []
    for i, name in enumerate(names):
        # A fraction is in inches.
        leg, other_leg, thick = ("/" not in name and angle_size(name)) or (0.0, 0.0, 0.0)
        if not 0 < thick < leg == other_leg:
            remedy = "write an equal leg and then a smaller thickness, in mm, such as L60x5"
            faults.add(("catalog", "angles", i), f"{shown(name)} is not an angle; {remedy}")
            leg, thick = -1.0 - i, 1.0  # a stand-in that repeats no other
        sizes.append((leg, thick))
    _check_distinct(sizes, names, "angles", faults)
    width, thickness = np.array(sizes).T.copy() / 1e3
    area = thickness * (2 * width - thickness)
    radius = (width - thickness / 2) / 24**0.5
    # Two thin plates on the centre lines, as for the least radius, and no root.
    parallel_radius = radius * 2.5**0.5
    labels = tuple(f"L{leg:.10g}x{thick:.10g}" for leg, thick in sizes)
    return Catalog(labels, area, radius, width, thickness, parallel_radius, 0 * width, width)


def _check_distinct(
    sizes: Sequence[Hashable], labels: Sequence[object], key: str, faults: Faults
) -> None:
    first: dict[Hashable, int] = {}
    for i, size in enumerate(sizes):
        if first.setdefault(size, i) != i:
            faults.add(("catalog", key, i), f"{shown(labels[i])} is listed twice; keep one")

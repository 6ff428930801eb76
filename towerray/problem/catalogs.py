"""Turns a `catalog:` entry into arrays, and finds sections in them by name."""

import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from towerray.errors import InputError
from towerray.model import NO_SECTION, Catalog
from towerray.problem.faults import Faults, Key, shown
from towerray.problem.schema import BUILT_IN_CATALOGS, CatalogEntry
from towerray.problem.section_table import read_section_table

_BUILT_IN_FOLDER = Path(__file__).parent / "sections"
_ANGLE = re.compile(r"L([0-9]{1,4}(?:\.[0-9]+)?)x([0-9]{1,4}(?:\.[0-9]+)?)")


def inline_catalog(
    entry: CatalogEntry, folder: Path, metres: float, faults: Faults
) -> CatalogEntry | None:
    """The same catalog with no reference to a file, or None if that file is at fault."""
    if entry.file is None:
        return entry
    is_built_in = entry.file in BUILT_IN_CATALOGS
    path = _BUILT_IN_FOLDER / f"{entry.file}.csv" if is_built_in else folder / entry.file
    if not path.suffix:
        faults.unknown(("catalog",), "built-in catalog", entry.file, BUILT_IN_CATALOGS)
        return None
    try:
        sections = read_section_table(path, metres)
    except InputError as error:
        for message in str(error).splitlines():
            faults.add(("catalog",), message)
        return None
    for i, name in enumerate(entry.only or ()):
        if name not in sections:
            faults.unknown(("catalog", "only", i), "section", name, sections)
    chosen = {name: sections[name] for name in entry.only or sections if name in sections}
    return CatalogEntry.model_validate({"sections": chosen}) if chosen else None


def build_catalog(entry: CatalogEntry, metres: float, faults: Faults) -> Catalog:
    if entry.angles:
        return _angle_catalog(entry.angles, faults)
    if entry.areas:
        _check_distinct(entry.areas, entry.areas, "areas", faults)
        unknown = np.full(len(entry.areas), np.nan)
        radius = np.array(entry.radii) * metres if entry.radii else unknown
        return Catalog(
            tuple(entry.areas), np.array(entry.areas) * metres**2, radius, *[unknown] * 4
        )
    assert entry.sections
    rows = [
        (s.area * metres, s.radius, s.width, s.thickness, s.parallel_radius, s.root_radius)
        for s in entry.sections.values()
    ]
    return Catalog(tuple(entry.sections), *np.array(rows, float).T.copy() * metres)


def find_section(catalog: Catalog, text: str, key: Key, faults: Faults) -> int:
    """The row of a section that is named, or given by its area in a catalog of areas."""
    with suppress(ValueError):
        return catalog.labels.index(text if isinstance(catalog.labels[0], str) else float(text))
    faults.unknown(key, "section", text, [str(label) for label in catalog.labels])
    return NO_SECTION


def _angle_catalog(names: list[str], faults: Faults) -> Catalog:
    sizes = []
    for i, name in enumerate(names):
        match = _ANGLE.fullmatch(name)
        size = (float(match[1]), float(match[2])) if match else (0.0, 0.0)
        if not 0 < size[1] < size[0]:
            remedy = "write the leg and then a smaller thickness, in mm, such as L60x5"
            faults.add(("catalog", "angles", i), f"{shown(name)} is not an angle; {remedy}")
            size = (-1.0 - i, 1.0)  # a stand-in that repeats no other
        sizes.append(size)
    _check_distinct(sizes, names, "angles", faults)
    width, thickness = np.array(sizes).T.copy() / 1e3
    area = thickness * (2 * width - thickness)
    radius = (width - thickness / 2) / 24**0.5
    # Two thin plates on the centre lines, as for the least radius, and no root.
    parallel_radius = radius * 2.5**0.5
    return Catalog(tuple(names), area, radius, width, thickness, parallel_radius, 0 * width)


def _check_distinct(
    sizes: Sequence[Hashable], labels: Sequence[object], key: str, faults: Faults
) -> None:
    first: dict[Hashable, int] = {}
    for i, size in enumerate(sizes):
        if first.setdefault(size, i) != i:
            faults.add(("catalog", key, i), f"{shown(labels[i])} is listed twice; keep one")

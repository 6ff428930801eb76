"""Adds the built-in unequal angles to the table of equal angles that they go with."""

import csv
from collections.abc import Iterable
from pathlib import Path

from towerray.codes.sections.catalog_schema import CatalogEntry, SectionEntry
from towerray.codes.sections.names import SectionName
from towerray.files.section_names import angle_size
from towerray.model.units import METRES

_FIELDS = {
    "b": "width",
    "short_leg": "short_width",
    "t": "thickness",
    "root_radius": "root_radius",
    "area": "area",
    "parallel_radius": "parallel_radius",
    "r_v": "radius",
}


def with_unequal_angles(entry: CatalogEntry, named: Iterable[str], metres: float) -> CatalogEntry:
    """Return the entry with the unequal angles that are named, or all under `unequal: true`."""
    if not (entry.built_in and entry.sections):
        return entry
    sizes = (angle_size(SectionName.of(text).angle) for text in (*named, *(entry.only or ())))
    wanted = {size for size in sizes if size and size[0] != size[1]}
    sections = dict(entry.sections)
    if wanted or entry.unequal:
        table = Path(__file__).parent / "tables" / f"{entry.built_in}-unequal.csv"
        for row in csv.DictReader(table.read_text(encoding="utf-8").splitlines()):
            name = row.pop("name")
            if entry.unequal or angle_size(name) in wanted:
                sections[name] = _section(row, metres)
    return entry.model_copy(update={"sections": sections, "built_in": None, "unequal": None})


def _section(row: dict[str, str], metres: float) -> SectionEntry:
    figures = {}
    for title, cell in row.items():
        column, _, unit = title.rpartition("_")
        scale = METRES[unit.removesuffix("2")] / metres
        if unit.endswith("2"):
            scale = scale**2
        figures[_FIELDS[column]] = float(f"{float(cell) * scale:.14g}")
    return SectionEntry.model_validate(figures)

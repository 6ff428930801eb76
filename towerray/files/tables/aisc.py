"""The single angles in AISC's Shapes Database, as a plain table of sections.

That sheet lists every kind of shape. It has each column twice, in inches and then in millimetres,
and some of its titles differ only in letter case, as `b` and `B` do.
"""

from collections.abc import Iterator
from dataclasses import replace

from towerray.files.fields import TableEntry
from towerray.files.tables.grids import Cell, Grid, Row
from towerray.model.quantities import LENGTH, unit_size

LABEL = "AISC_Manual_Label"
TITLES = (LABEL, "A", "b", "t", "rx", "ry", "rz")


def with_angles_only(grid: Grid, entry: TableEntry) -> Grid:
    """Any other table is left as it is."""
    length = entry.units and entry.units.length
    is_metric = bool(length) and unit_size(length or "", LENGTH) == unit_size("mm", LENGTH)
    return replace(grid, rows=_angles(grid.rows, is_metric))


def _angles(rows: Iterator[Row], is_metric: bool) -> Iterator[Row]:
    if (header := next(rows, None)) is None:
        return
    titles = [cell.text for cell in header.cells]
    if titles.count(LABEL) != 2 or not {"Type", *TITLES} <= set(titles):
        yield header
        yield from rows
        return
    start = titles.index(LABEL, titles.index(LABEL) + 1) if is_metric else 0
    places = [titles.index(title, start) for title in TITLES if title in titles[start:]]
    yield header._replace(cells=[header.cells[at] for at in places])
    for row in rows:
        cells = [*row.cells, *[Cell()] * len(titles)]
        if row.flaw or cells[titles.index("Type")].text == "L":
            yield row._replace(cells=[cells[at] for at in places])

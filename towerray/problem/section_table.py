"""Reads a CSV table of sections whose headers carry their units, such as `area_cm2`."""

import csv
import io
import math
import re
from pathlib import Path

from pydantic import ValidationError

from towerray.problem.faults import Faults, shown
from towerray.problem.reader import read_text
from towerray.problem.schema import SectionEntry
from towerray.units import METRES

_PROPERTIES = {
    "area": "area",
    "radius": "radius",
    "i_v": "radius",
    "r_z": "radius",
    "parallel_radius": "parallel_radius",
    "i_y": "parallel_radius",
    "r_x": "parallel_radius",
    "root_radius": "root_radius",
    "b": "width",
    "t": "thickness",
}
_HEADER = re.compile(rf"({'|'.join(_PROPERTIES)})(?:_({'|'.join(METRES)})(2?))?")
_EXAMPLE = "name,b_mm,t_mm,area_cm2,radius_cm"

Columns = dict[str, tuple[str, float]]  # property -> header, factor to the problem's unit


def read_section_table(path: Path, metres: float) -> dict[str, SectionEntry]:
    """Sections by name, in the length unit that is `metres` long."""
    faults = Faults(str(path))
    rows = _rows(path, faults)
    line, header = rows[0][0], [cell.lower() for cell in rows[0][1]]
    columns = _columns(header, metres, line, faults)
    faults.raise_any()
    sections: dict[str, SectionEntry] = {}
    for line, cells in rows[1:]:
        row = dict(zip(header, cells, strict=False))
        if len(cells) != len(header):
            remedy = "fill every column, and write decimals with a point"
            faults.add((), f"{len(cells)} cells under {len(header)} headers; {remedy}", line)
        elif not row["name"] or not row["name"].isprintable() or row["name"] in sections:
            faults.add(("name",), f"{shown(row['name'])} is blank or repeated; rename it", line)
        elif section := _section(row, columns, line, faults):
            sections[row["name"]] = section
    faults.raise_any()
    return sections


def _rows(path: Path, faults: Faults) -> list[tuple[int, list[str]]]:
    table = csv.reader(io.StringIO(read_text(path), newline=""))
    try:
        rows = [(table.line_num, [c.strip() for c in row]) for row in table if "".join(row).strip()]
    except csv.Error as error:
        faults.add((), f"not a CSV table ({error}); save it as CSV", table.line_num)
        raise faults.error() from None
    if len(rows) < 2:
        faults.add((), f"no sections; write a header such as {_EXAMPLE}, then a row for each")
        raise faults.error()
    return rows


def _columns(header: list[str], metres: float, line: int, faults: Faults) -> Columns:
    columns: Columns = {}
    for match in filter(None, map(_HEADER.fullmatch, header)):
        title, quantity, unit = match[0], _PROPERTIES[match[1]], match[2]
        power, ending = (2, "2") if quantity == "area" else (1, "")
        if quantity in columns:
            faults.add((title,), f"a second column for the {quantity}; keep one", line)
        if not unit or match[3] != ending:
            faults.add((title,), f"needs its unit, as in {match[1]}_mm{ending}", line)
        columns[quantity] = (title, (METRES.get(unit, metres) / metres) ** power)
    if header.count("name") != 1 or not {"area", "radius"} <= columns.keys():
        needed = "one column each for the name, the area and the least radius of gyration"
        faults.add((), f"the header {shown(header)} needs {needed}, as in {_EXAMPLE}", line)
    return columns


def _section(
    row: dict[str, str], columns: Columns, line: int, faults: Faults
) -> SectionEntry | None:
    values = {}
    for quantity, (title, factor) in columns.items():
        try:
            values[quantity] = float(f"{float(row[title]) * factor:.15g}")
        except ValueError:
            values[quantity] = math.nan
        if not 0 < values[quantity] < math.inf:
            faults.add((title,), f"found {shown(row[title])}; write a positive number", line)
            return None
    try:
        return SectionEntry.model_validate(values)
    except ValidationError as error:
        faults.add((row["name"],), str(error.errors()[0]["ctx"]["error"]), line)
        return None

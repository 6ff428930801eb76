"""A table of sections, as the `catalog.sections` that it stands for."""

from collections.abc import Iterator
from dataclasses import replace
from math import inf

from towerray.files.faults import shown
from towerray.files.fields import TableEntry
from towerray.files.input_limits import MOST_SECTIONS, excess
from towerray.files.tables import angles, unread
from towerray.files.tables.grids import SheetCell, SheetGrid, SheetRow
from towerray.files.tables.headers import KnownColumn, split_title
from towerray.files.tables.locating import TableKind
from towerray.files.tables.table import InputTable
from towerray.model.quantities import AREA, LENGTH, unit_size

AXIS_RADII = ("radius_x", "radius_y", "radius_z")
MAY_BE_BLANK = ("other_width", *AXIS_RADII)  # as they are for the equal angles of a mixed table
SECTIONS = TableKind(
    "catalog catalogue sections profiles catalogo perfiles katalog profile querschnitte",
    [
        KnownColumn(
            "name",
            "section profile designation nombre perfil designacion profil bezeichnung "
            "aisc_manual_label | size shape",
        ),
        KnownColumn("area", "flache querschnittsflache | a", AREA),
        KnownColumn(
            "radius",
            "r_min i_min i_v r_v r_vv i_vv least_radius radio_de_giro_minimo | r_z r_zz",
            LENGTH,
        ),
        KnownColumn(
            "width",
            "b leg leg_width ala ancho breite schenkel | b_1 leg_1 long_leg | a | h",
            LENGTH,
            False,
            "h",
        ),
        KnownColumn(
            "other_width",
            "b_2 leg_2 short_leg short_width | long_leg | h height depth altura hohe | d | a",
            LENGTH,
            False,
            "h d a",
        ),
        KnownColumn("thickness", "t espesor dicke | e s", LENGTH, False),
        KnownColumn("parallel_radius", "", LENGTH, False),
        # Standards disagree on which axis is which, so the values decide.
        *(
            KnownColumn(f"radius_{a}", f"| r_{a} r_{a}{a} | i_{a} i_{a}{a}", LENGTH, False)
            for a in "xyz"
        ),
        KnownColumn("root_radius", "r_1 radio_de_acuerdo ausrundungsradius", LENGTH, False),
        KnownColumn("grade", "steel_grade calidad stahlsorte | steel acero stahl", None, False),
    ],
    "name,b (mm),t (mm),area (cm2),radius (cm)",
    needs_units=True,
    harmless=unread.SECTION_DATA,
    must_be_whole=False,
)
AISC_LABEL = "AISC_Manual_Label"
AISC_TITLES = (AISC_LABEL, "A", "b", "t", "rx", "ry", "rz")


def read_sections(table: InputTable) -> dict[str, dict[str, str]]:
    """Return each section's figures by its name, as `catalog.sections` would give them."""
    if len(table.rows) > MOST_SECTIONS:
        raise table.refusal(f"{excess(len(table.rows), MOST_SECTIONS, 'sections')}; use fewer")
    sections = {}
    for row in table.rows:
        name = table.text(row, "name")
        grade = _grade(table, row)
        if name and grade:  # one size may come in several grades
            name = f"{name.removesuffix(f' {grade}')} {grade}"
        numbers = {
            key: table.number(row, key)
            for key in table.kinds
            if key in table.columns and _is_given(table, row, key)
        }
        is_new = name and table.claim(row, ("catalog", "sections", name), f"section {shown(name)}")
        if name and is_new and None not in numbers.values():
            given = {key: number for key, number in numbers.items() if number is not None}
            try:
                sections[name] = {k: repr(v) for k, v in _section(table, name, given).items()}
                if grade:
                    sections[name]["grade"] = grade
            except ValueError as error:
                table.fault(row, f"{shown(name)}: {error}")
    return sections


def _grade(table: InputTable, row: SheetRow) -> str:
    """A row's grade; empty if it has none. The catalog checks that it is known."""
    text = table.text(row, "grade", may_be_blank=True) or ""
    return text.strip("-\u2013 ")


def _is_given(table: InputTable, row: SheetRow, key: str) -> bool:
    """Whether a row gives this figure, or has to."""
    if key not in MAY_BE_BLANK:
        return True
    # One title may fit two columns: r_z is the least radius in one standard, and not in another.
    taken = (match.position for name, match in table.columns.items() if name not in MAY_BE_BLANK)
    cell = table.cell(row, key)
    return table.columns[key].position not in taken and bool(
        cell.flaw or cell.text.strip("-\u2013")
    )


def _section(table: InputTable, name: str, given: dict[str, float]) -> dict[str, float]:
    """A section's keys from a row's figures, with its legs and its radii told apart."""
    section = {key: number for key, number in given.items() if key not in MAY_BE_BLANK}
    if min(section.values()) <= 0 or section.get("thickness", 0) >= section.get("width", inf):
        return section  # which its schema refuses in better words
    legs = None
    if "width" in given and "thickness" in given:
        widths = [given[key] for key in ("width", "other_width") if key in given]
        legs = angles.tabulated_legs(name, given["area"], given["thickness"], widths)
    if legs and legs[0] > legs[1]:
        section["width"], section["short_width"] = legs
    radii = [given[key] for key in AXIS_RADII if key in given]
    title = table.columns["radius"].title
    is_vague = split_title(title)[0] in ("rz", "rzz")
    if is_vague and legs and given["radius"] > angles.GREATEST_LEAST_RADIUS * legs[1]:
        remedy = "add a column r_v, about the weak principal axis"
        raise ValueError(f"{title} is too large for this angle's least radius; {remedy}")
    if "parallel_radius" in section:
        section["parallel_radius"] = min([section["parallel_radius"], *radii])
    elif parallel := angles.parallel_radius(given["radius"], radii, legs):
        section["parallel_radius"] = parallel
    return section


def with_angles_only(grid: SheetGrid, entry: TableEntry) -> SheetGrid:
    """Cut AISC's Shapes Database down to its single angles. Any other table stays as it is.

    That sheet has each column twice, in inches and then in millimetres, and some of its titles
    differ only in letter case, as `b` and `B` do.
    """
    length = entry.units.of(LENGTH) if entry.units else ""
    is_metric = unit_size(length, LENGTH) == unit_size("mm", LENGTH)
    return replace(grid, rows=_aisc_angles(grid.rows, is_metric))


def _aisc_angles(rows: Iterator[SheetRow], is_metric: bool) -> Iterator[SheetRow]:
    header = next(rows, None)
    if header is None:
        return
    titles = [cell.text for cell in header.cells]
    if titles.count(AISC_LABEL) != 2 or not {"Type", *AISC_TITLES} <= set(titles):
        yield header
        yield from rows
        return
    start = 0
    if is_metric:
        start = titles.index(AISC_LABEL, titles.index(AISC_LABEL) + 1)
    places = [titles.index(title, start) for title in AISC_TITLES if title in titles[start:]]
    yield header._replace(cells=[header.cells[at] for at in places])
    for row in rows:
        cells = [*row.cells, *[SheetCell()] * len(titles)]
        if row.flaw or cells[titles.index("Type")].text == "L":
            yield row._replace(cells=[cells[at] for at in places])

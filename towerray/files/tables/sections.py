"""A table of sections, as the `catalog.sections` that it stands for."""

from math import inf

from towerray.files.faults import shown
from towerray.files.input_limits import MOST_SECTIONS, excess
from towerray.files.tables import angles, harmless
from towerray.files.tables.grids import Row
from towerray.files.tables.headers import Column, split_title
from towerray.files.tables.locating import Layout
from towerray.files.tables.table import Table
from towerray.model.quantities import AREA, LENGTH

AXIS_RADII = ("radius_x", "radius_y", "radius_z")
MAY_BE_BLANK = ("other_width", *AXIS_RADII)  # as they are for the equal angles of a mixed table
SECTIONS = Layout(
    "catalog catalogue sections profiles catalogo perfiles katalog profile querschnitte",
    [
        Column(
            "name",
            "section profile designation nombre perfil designacion profil bezeichnung "
            "aisc_manual_label | size shape",
        ),
        Column("area", "flache querschnittsflache | a", AREA),
        Column(
            "radius",
            "r_min i_min i_v r_v r_vv i_vv least_radius radio_de_giro_minimo | r_z r_zz",
            LENGTH,
        ),
        Column(
            "width",
            "b leg leg_width ala ancho breite schenkel | b_1 leg_1 long_leg | a | h",
            LENGTH,
            False,
            "h",
        ),
        Column(
            "other_width",
            "b_2 leg_2 short_leg short_width | long_leg | h height depth altura hohe | d | a",
            LENGTH,
            False,
            "h d a",
        ),
        Column("thickness", "t espesor dicke | e s", LENGTH, False),
        Column("parallel_radius", "", LENGTH, False),
        # Standards disagree on which axis is which, so the values decide.
        *(
            Column(f"radius_{a}", f"| r_{a} r_{a}{a} | i_{a} i_{a}{a}", LENGTH, False)
            for a in "xyz"
        ),
        Column("root_radius", "r_1 radio_de_acuerdo ausrundungsradius", LENGTH, False),
        Column("grade", "steel_grade calidad stahlsorte | steel acero stahl", None, False),
    ],
    "name,b (mm),t (mm),area (cm2),radius (cm)",
    needs_units=True,
    harmless=harmless.SECTION_DATA,
    must_be_whole=False,
)


def read_sections(table: Table) -> dict[str, dict[str, str]]:
    if len(table.rows) > MOST_SECTIONS:
        raise table.refusal(f"{excess(len(table.rows), MOST_SECTIONS, 'sections')}; use fewer")
    sections = {}
    for row in table.rows:
        name = table.text(row, "name")
        # One size may come in several grades. The catalog checks that each is known.
        grade = table.text(row, "grade", may_be_blank=True) if "grade" in table.columns else None
        if name and (grade := grade and grade.strip("-\u2013 ")):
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
                sections[name] |= {"grade": grade} if grade else {}
            except ValueError as error:
                table.fault(row, f"{shown(name)}: {error}")
    return sections


def _is_given(table: Table, row: Row, key: str) -> bool:
    if key not in MAY_BE_BLANK:
        return True
    # One title may fit two columns: r_z is the least radius in one standard, and not in another.
    taken = (match.position for name, match in table.columns.items() if name not in MAY_BE_BLANK)
    cell = table.cell(row, key)
    return table.columns[key].position not in taken and bool(
        cell.flaw or cell.text.strip("-\u2013")
    )


def _section(table: Table, name: str, given: dict[str, float]) -> dict[str, float]:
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

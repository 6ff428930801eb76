"""A table of sections, as the `catalog.sections` that it stands for."""

from towerray.common.limits import MOST_SECTIONS, excess
from towerray.common.quantities import AREA, LENGTH
from towerray.reading.faults import shown
from towerray.reading.tables.headers import Column
from towerray.reading.tables.locating import Layout
from towerray.reading.tables.table import Table

SECTIONS = Layout(
    "catalog catalogue sections profiles catalogo perfiles katalog profile querschnitte",
    [
        Column(
            "name",
            "section profile designation nombre perfil designacion profil bezeichnung | size shape",
        ),
        Column("area", "flache querschnittsflache | a", AREA),
        Column("radius", "r_min i_min i_v r_v least_radius radio_de_giro_minimo | r_z", LENGTH),
        Column("width", "b leg leg_width ala ancho breite schenkel | a", LENGTH, False),
        Column("thickness", "t espesor dicke | e s", LENGTH, False),
        Column("parallel_radius", "i_y r_x | i_x r_y", LENGTH, False),
        Column("root_radius", "r_1 radio_de_acuerdo ausrundungsradius", LENGTH, False),
    ],
    "name,b (mm),t (mm),area (cm2),radius (cm)",
    needs_units=True,
)


def read_sections(table: Table) -> dict[str, dict[str, str]]:
    if len(table.rows) > MOST_SECTIONS:
        raise table.refusal(f"{excess(len(table.rows), MOST_SECTIONS, 'sections')}; use fewer")
    sections = {}
    for row in table.rows:
        name = table.text(row, "name")
        numbers = {key: table.number(row, key) for key in table.kinds if key in table.columns}
        is_new = name and table.claim(row, ("catalog", "sections", name), f"section {shown(name)}")
        if name and is_new and None not in numbers.values():
            sections[name] = {key: repr(number) for key, number in numbers.items()}
    return sections

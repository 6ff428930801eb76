"""A table of loads, as the `hypotheses` that it stands for."""

from towerray.files.faults import shown
from towerray.files.fields import LoadTableEntry
from towerray.files.tables import unread
from towerray.files.tables.grids import SheetCell
from towerray.files.tables.headers import KnownColumn
from towerray.files.tables.locating import TableKind
from towerray.files.tables.table import InputTable
from towerray.files.tables.truss import NODE
from towerray.model import AXES
from towerray.model.quantities import FORCE

_BY_AXIS = [f"f{axis}" for axis in AXES]
_BY_LINE = {
    "transverse": "transversal quer t f_t",
    "longitudinal": "langs laengs l f_l",
    "vertical": "vertikal v f_v",
}
LOADS = TableKind(
    "loads hypotheses cargas hipotesis lasten lastfalle",
    [
        KnownColumn("hypothesis", "case load_case hipotesis caso caso_de_carga lastfall | lc lf"),
        NODE,
        *(
            KnownColumn(f"f{a}", f"p{a} force_{a} load_{a} fuerza_{a} kraft_{a}", FORCE, False)
            for a in AXES
        ),
        *(
            KnownColumn(
                name, f"{name}_load carga_{short.split()[0]} carga_{name} {short}", FORCE, False
            )
            for name, short in _BY_LINE.items()
        ),
    ],
    "hypothesis,node,Fx,Fy,Fz",
    one_of=(*_BY_AXIS, *_BY_LINE),
    harmless=unread.PLACES,
)


def read_loads(table: InputTable, dimensions: int) -> dict[str, dict[str, list[str]]]:
    """Return each load case's forces by node, as the file's `hypotheses` would give them."""
    signs, across_the_plane = _components(table, dimensions)
    load_cases: dict[str, dict[str, list[str]]] = {}
    name = None
    for row in table.rows:
        # A blank cell, which is also how a merged one reads, continues the case above it.
        if row is table.rows[0] or table.cell(row, "hypothesis") != SheetCell():
            name = table.label(row, "hypothesis")
        node = table.text(row, "node")
        numbers = [(table.number(row, column), sign) for column, sign in signs.items()]
        force = [repr(sign * number + 0.0) for number, sign in numbers if number is not None]
        if across_the_plane in table.columns and table.number(row, across_the_plane):
            title = table.columns[across_the_plane].title
            table.fault(row, f"{title}: a plane truss takes no load across its plane; write 0")
        if name and node:
            forces = load_cases.setdefault(name, {})
            what = f"the load on node {shown(node)} in {shown(name)}"
            if table.claim(row, ("hypotheses", name, node), what) and len(force) == dimensions:
                forces[node] = force
    return load_cases


def _components(table: InputTable, dimensions: int) -> tuple[dict[str, float], str]:
    """The column and the sign for each axis, and the column that a plane truss leaves over."""
    assert isinstance(table.entry, LoadTableEntry)
    by_line, positive = table.columns.keys() & _BY_LINE.keys(), table.entry.vertical
    if by_line and table.columns.keys() & set(_BY_AXIS):
        raise table.refusal(
            "give Fx, Fy and Fz, or vertical, transverse and longitudinal; not both"
        )
    if positive and not by_line:
        raise table.refusal(
            "Fx, Fy and Fz follow the axes; remove `vertical` from the problem file"
        )
    if by_line:
        names, across_the_plane = list(_BY_LINE), "longitudinal"
    else:
        names, across_the_plane = list(_BY_AXIS), "fz"
    left_over = ""
    if dimensions == 2:
        left_over = across_the_plane
        names.remove(left_over)
    missing = [name for name in names if name not in table.columns]
    if missing:
        raise table.refusal(
            f"the header has no column for {missing[0]}; add it, with 0 for no load"
        )
    if not by_line:
        return dict.fromkeys(names, 1.0), left_over
    if not positive:
        raise table.refusal(
            "is a positive vertical load a weight or an uplift? State it in the problem file, as "
            "in {file: ..., vertical: down} for a weight or {file: ..., vertical: up}"
        )
    signs = dict.fromkeys(names, 1.0) | {"vertical": -1.0 if positive == "down" else 1.0}
    ways = [
        f"{name} as {'+' if signs[name] > 0 else '-'}{a}"
        for name, a in zip(names, AXES, strict=False)
    ]
    table.faults.notes.append(f"{table.name}: positive loads were read with {', '.join(ways)}")
    return signs, left_over

"""Tables of nodes, supports and members, as the entries of `truss` that they stand for."""

import re
from typing import Any

from towerray.files.faults import shown
from towerray.files.input_limits import MOST_MEMBERS, excess
from towerray.files.section_names import section_key
from towerray.files.tables import unread
from towerray.files.tables.grids import SheetRow
from towerray.files.tables.headers import KnownColumn
from towerray.files.tables.locating import TableKind
from towerray.files.tables.table import InputTable
from towerray.files.words import bare_letters, role_named
from towerray.model import AXES
from towerray.model.quantities import LENGTH

NODE = KnownColumn(
    "node",
    "joint node_id node_name node_no nudo nodo knoten knoten_nr"
    "| name nombre point punto punkt | id no nr number numero nummer",
)
NODES = TableKind(
    "nodes joints nudos nodos knoten",
    [
        NODE,
        *(
            KnownColumn(
                a,
                f"coord_{a} {a}_coord {a}_coordinate coordenada_{a} {a}_koordinate",
                LENGTH,
                a != "z",
            )
            for a in AXES
        ),
    ],
    "node,x,y,z",
    harmless=unread.PLACES,
)
SUPPORTS = TableKind(
    "supports apoyos lager auflager",
    [
        NODE,
        KnownColumn(
            "directions",
            "fixed held restraint restraints direcciones coacciones richtungen"
            "| support apoyo lager",
            is_required=False,
        ),
        *(
            KnownColumn(axis, f"u{axis} d{axis} t{axis} fix_{axis}", is_required=False)
            for axis in AXES
        ),
    ],
    "node,directions",
    one_of=("directions", *AXES),
    harmless=f"{unread.PLACES}|{unread.ROTATIONS}",
)
MEMBERS = TableKind(
    "members bars barras stabe",
    [
        KnownColumn(
            "from",
            "start start_node from_node node_1 node_i node_a nudo_1 nudo_i nudo_inicial nodo_1 "
            "nodo_i nodo_inicial desde inicio von knoten_1 knoten_i anfangsknoten | i n1",
        ),
        KnownColumn(
            "to",
            "end end_node to_node node_2 node_j node_b nudo_2 nudo_j nudo_final nodo_2 nodo_j "
            "nodo_final hasta fin nach bis knoten_2 knoten_j endknoten | j n2",
        ),
        KnownColumn("group", "group_name grupo gruppe"),
        KnownColumn("role", "funcion rol funktion", is_required=False),
        KnownColumn("section", "profile perfil seccion profil querschnitt", is_required=False),
    ],
    "from,to,group,role,section",
    harmless=f"{unread.PLACES}|{unread.MEMBER_DATA}",
)

_VARIABLE = re.compile(r"(?:^|[-+*/(\u2212])\s*[A-Za-z_]")
_NO_FIGURE = re.compile(r"[-+\u2212]?\s*(nan|inf|n/?a)", re.IGNORECASE)  # and no variable either
_HELD = (
    "1",
    "x",
    "yes",
    "y",
    "true",
    "fixed",
    "held",
    "si",
    "verdadero",
    "fijo",
    "ja",
    "wahr",
    "fest",
)
_FREE = ("0", "-", "no", "n", "false", "free", "falso", "libre", "nein", "falsch", "frei")


def read_nodes(table: InputTable) -> dict[str, list[str]]:
    """Return each node's coordinates by its name."""
    nodes = {}
    for row in table.rows:
        name = table.text(row, "node")
        point = [_coordinate(table, row, axis) for axis in AXES if axis in table.columns]
        if not name:  # so that whatever names this node is no further fault
            table.faults.set_aside.add(("truss", "nodes"))
            continue
        key = ("truss", "nodes", name)
        if table.claim(row, key, f"node {shown(name)}"):
            if all(point):
                nodes[name] = point
            else:
                table.faults.set_aside.add(key)
    return nodes


def _coordinate(table: InputTable, row: SheetRow, axis: str) -> str:
    """A number or an expression of the variables. Empty after a fault."""
    cell = table.cell(row, axis)
    if cell.flaw or _NO_FIGURE.fullmatch(cell.text) or not _VARIABLE.search(cell.text):
        number = table.number(row, axis)
        return "" if number is None else repr(number)
    with table.blaming(row, axis):
        if table.unit_size(axis) != table.units.metres:
            remedy = f"for an expression, the column must be in {table.units.length}"
            raise ValueError(f"{shown(cell.text)} is not a number; {remedy}")
        return cell.text
    return ""


def read_supports(table: InputTable) -> dict[str, str]:
    """Return the directions in which each supported node is held, such as `xyz`."""
    axes = [axis for axis in AXES if axis in table.columns]
    if axes and "directions" in table.columns:
        raise table.refusal("give either a `directions` column, or one for each axis; not both")
    if axes and not {"x", "y"} <= set(axes):
        raise table.refusal("give a column for each of x and y, and for z in a space truss")
    # Where crosses mark what is held, a blank is free. Among ones and zeros it is an oversight.
    has_crosses = {table.cell(row, a).text.lower() for row in table.rows for a in axes} <= {"x", ""}
    supports = {}
    for row in table.rows:
        name = table.text(row, "node")
        if axes:
            held = "".join(axis for axis in axes if _is_held(table, row, axis, has_crosses))
        else:
            held = re.sub("[ ,]", "", (table.text(row, "directions") or "").lower())
        if name and table.claim(row, ("truss", "supports", name), f"node {shown(name)}") and held:
            supports[name] = held
    return supports


def _is_held(table: InputTable, row: SheetRow, axis: str, may_be_blank: bool) -> bool:
    text = table.text(row, axis, may_be_blank) or "0"
    word = bare_letters(text)
    if text[0] in "01-":  # a figure keeps its marks, so that 0.1 is not taken for 01
        word = re.sub(r"^([01])[.,]0+$", r"\1", text)
    with table.blaming(row, axis):
        if word not in _HELD + _FREE:
            raise ValueError(
                f"found {shown(text)}; write 1 where the node is held and 0 where free"
            )
    return word in _HELD


def read_members(table: InputTable) -> dict[str, dict[str, Any]]:
    """Return the groups. A role or a section need be on only one of a group's rows."""
    if len(table.rows) > MOST_MEMBERS:
        raise table.refusal(f"{excess(len(table.rows), MOST_MEMBERS, 'members')}; use fewer")
    groups: dict[str, dict[str, Any]] = {}
    for row in table.rows:
        name, ends = table.label(row, "group"), [table.text(row, end) for end in ("from", "to")]
        if name is None or None in ends:
            table.faults.set_aside.add(("truss", "members"))
            continue
        key, group = ("truss", "groups", name), groups.setdefault(name, {"members": []})
        table.faults.rows[(*key, "members", len(group["members"]))] = table.where(row)
        group["members"].append(ends)
        for column in ("role", "section"):
            _take_option(table, row, column, name, group)
    return groups


def _take_option(
    table: InputTable, row: SheetRow, column: str, name: str, group: dict[str, Any]
) -> None:
    """Give a group the role or the section in this row, unless an earlier row gave another."""
    text = table.text(row, column, may_be_blank=True)
    if not text:
        return
    given = text
    if column == "role":
        given = role_named(text) or text
    key = ("truss", "groups", name, column)
    table.faults.rows.setdefault(key, table.where(row))
    first = group.setdefault(column, given)
    if section_key(first) != section_key(given):
        cause = f"group {shown(name)} has {shown(first)}{table.faults.where(key)}"
        table.fault(row, f"{cause}, and {shown(text)} here; give it one {column}, or split it")

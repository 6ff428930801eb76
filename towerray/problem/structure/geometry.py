"""Checks the nodes, variables and members of a truss, and turns them into arrays."""

from collections import Counter
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from towerray.files.expressions import CONSTANT, VARIABLE_NAME, Linear, parse_linear
from towerray.files.faults import Faults, Key, shown
from towerray.model import AXES, Flags, Floats, Indices, Variables
from towerray.problem.schema import TrussEntry
from towerray.problem.structure.contacts import (
    TOUCHING,
    coincident_nodes,
    nodes_on_members,
    overlaps,
)

ZERO_LENGTH = 1e-9  # as a share of the structure's size

Points = dict[str, list[Linear]]


@dataclass(frozen=True, eq=False)
class WrittenStructure:
    """A truss in the file's units. Its arrays mean something only if no fault was found."""

    truss: TrussEntry
    dimensions: int
    rows: dict[str, int]
    variables: Variables
    origin: Floats
    placement: csr_array
    fixed: Flags
    ends: Indices
    member_group: Indices

    def start_points(self) -> Floats:
        """Return the nodes of the start design, as (nodes, 3)."""
        return self.points(self.variables.start)

    def points(self, values: Floats) -> Floats:
        """Return the nodes for some values of the variables, as (nodes, 3)."""
        moved = self.placement @ self.variables.expand(values)
        return self.origin + moved.reshape(-1, 3)

    def row(self, node: str, key: Key, faults: Faults) -> int:
        """Return the row of a node that the file names at `key`. An unknown one is a fault."""
        if node not in self.rows:
            faults.unknown(key, "node", node, self.rows)
        return self.rows.get(node, 0)

    def axes(self, directions: str, key: Key, faults: Faults) -> list[int]:
        """Return the axes of directions such as `xz`, which the file gives at `key`."""
        if "z" in directions and self.dimensions == 2:
            faults.add(key, f"{directions!r} names z in a plane truss; use only x and y")
        return [AXES.index(direction) for direction in directions]


def build_structure(truss: TrussEntry, faults: Faults) -> WrittenStructure:
    """Turn a truss that is written out into arrays, and add its faults to `faults`."""
    faults_before = len(faults.found)
    dimensions = dimensions_of(truss, faults)
    points = node_terms(truss, faults)
    derived = _derived(truss, faults)
    has_geometry = len(faults.found) == faults_before and not faults.has_gaps(
        ("truss", "variables")
    )
    rows = {node: row for row, node in enumerate(points)}
    variables = _variables(truss, derived, faults)
    fixed = np.zeros((len(rows), 3), bool)
    fixed[:, dimensions:] = True
    origin, placement = _affine_map(points, variables.names + variables.derived_names)
    ends = _ends(truss, rows, faults)
    sizes = [len(group.members) for group in truss.groups.values()]
    groups = np.repeat(np.arange(len(sizes), dtype=np.int64), sizes)
    structure = WrittenStructure(
        truss, dimensions, rows, variables, origin, placement, fixed, ends, groups
    )
    for node, directions in truss.supports.items():
        key = ("truss", "supports", node)
        fixed[structure.row(node, key, faults), structure.axes(directions, key, faults)] = True
    if has_geometry:
        _check_variables_are_used(truss, points, derived, faults)
        _check_lengths(truss, structure, faults)
        _check_repeats(truss, points, faults)
    else:
        _check_repeats(truss, {}, faults)
    if has_geometry and len(faults.found) == faults_before and (ends >= 0).all():
        _check_contacts(truss, structure, faults)
    return structure


def dimensions_of(truss: TrussEntry, faults: Faults) -> int:
    """Return 2 or 3, as most nodes have it. Any other node is a fault."""
    usual = Counter(map(len, truss.nodes.values())).most_common(1)[0][0]
    for node, point in truss.nodes.items():
        if len(point) != usual:
            cause = f"{shown(point)} has {len(point)} coordinates where other nodes have {usual}"
            faults.add(("truss", "nodes", node), f"{cause}; give every node the same number")
    return usual


def node_terms(truss: TrussEntry, faults: Faults) -> Points:
    """Parse every node's coordinates into linear expressions of the variables."""
    names = [*truss.variables, *(truss.derived or ())]
    return {
        node: [
            linear_terms(text, names, ("truss", "nodes", node, axis), faults)
            for axis, text in enumerate(point)
        ]
        for node, point in truss.nodes.items()
    }


def _derived(truss: TrussEntry, faults: Faults) -> Points:
    """For each derived variable: its two values, its two stations, and its own."""
    return {
        name: [
            linear_terms(text, truss.variables, ("truss", "derived", name), faults)
            for text in (*entry.between, *entry.stations, entry.at)
        ]
        for name, entry in (truss.derived or {}).items()
    }


def as_vector(terms: Linear, names: Collection[str]) -> Floats:
    """Return the factor of each name, and then the constant."""
    return np.array([terms.get(name, 0.0) for name in (*names, CONSTANT)])


def linear_terms(text: str, names: Collection[str], key: Key, faults: Faults) -> Linear:
    """Parse a linear expression of `names`. A faulty one gives no terms."""
    try:
        terms = parse_linear(text)
    except ValueError as error:
        faults.add(key, f"{shown(text)} {error}")
        return {}
    unknown = [name for name in terms if name != CONSTANT and name not in names]
    for name in unknown:
        if name.lower() in ("nan", "inf"):
            faults.add(key, f"{shown(text)} is not finite; write an ordinary number")
        else:
            faults.unknown(key, "variable", name, names)
    if unknown:
        return {}
    return terms


def _variables(truss: TrussEntry, derived: Points, faults: Faults) -> Variables:
    for name, entry in truss.variables.items():
        key = ("truss", "variables", name)
        if not VARIABLE_NAME.fullmatch(name):
            remedy = "use ASCII letters, digits and _, and start with a letter"
            faults.add(key, f"{shown(name)} cannot stand in an expression; {remedy}")
        if entry.min > entry.max:
            faults.add(key, f"min {entry.min} is above max {entry.max}; swap or correct them")
        elif not entry.min <= entry.start <= entry.max:
            cause = f"start {entry.start} is outside {entry.min} to {entry.max}"
            faults.add(key, f"{cause}; move the start or widen the bounds")
    table = np.array([(v.start, v.min, v.max) for v in truss.variables.values()], float)
    start, lower, upper = table.reshape(-1, 3).T.copy()
    terms = np.zeros((len(start) + 1, 4, len(derived)))
    for column, (name, parts) in enumerate(derived.items()):
        first, last, low, high, at = (as_vector(part, truss.variables) for part in parts)
        terms[:, :, column] = np.transpose([first, last, at - low, high - low])
        if name in truss.variables or not VARIABLE_NAME.fullmatch(name):
            faults.add(("truss", "derived", name), "this name is taken or not a name; change it")
        elif not (high - low) @ [*start, 1]:
            faults.add(("truss", "derived", name, "stations"), "they coincide; move them apart")
    return Variables(tuple(truss.variables), start, lower, upper, tuple(derived), terms)


def _check_variables_are_used(
    truss: TrussEntry, points: Points, derived: Points, faults: Faults
) -> None:
    used = {
        name for point in (*points.values(), *derived.values()) for terms in point for name in terms
    }
    for name in truss.variables:
        if name not in used and not faults.has_gaps(("truss",)):
            message = "this variable moves no node; use it in a coordinate or remove it"
            faults.add(("truss", "variables", name), message)


def _affine_map(points: Points, variables: tuple[str, ...]) -> tuple[Floats, csr_array]:
    column_of = {name: column for column, name in enumerate(variables)}
    origin = np.zeros((len(points), 3))
    factors, rows, columns = [], [], []
    for row, point in enumerate(points.values()):
        for axis, terms in enumerate(point):
            origin[row, axis] = terms.get(CONSTANT, 0.0)
            for name in filter(column_of.__contains__, terms):
                factors.append(terms[name])
                rows.append(3 * row + axis)
                columns.append(column_of[name])
    shape = (origin.size, len(variables))
    return origin, csr_array((factors, (rows, columns)), shape=shape, dtype=float)


def _members(truss: TrussEntry) -> list[tuple[Key, list[str]]]:
    return [
        (("truss", "groups", name, "members", i), member)
        for name, group in truss.groups.items()
        for i, member in enumerate(group.members)
    ]


def _ends(truss: TrussEntry, rows: dict[str, int], faults: Faults) -> Indices:
    members = _members(truss)
    for key, member in members:
        for node in member:
            if node not in rows:
                faults.unknown(key, "node", node, rows)
    used = {node for _, member in members for node in member}
    lacks_members = faults.has_gaps(("truss", "groups")) or faults.has_gaps(("truss", "members"))
    for node in rows:
        if node not in used and not lacks_members:
            message = "no member ends at this node; connect it or remove it"
            faults.add(("truss", "nodes", node), message)
    return np.array([[rows.get(node, -1) for node in member] for _, member in members], np.int64)


def _check_lengths(truss: TrussEntry, structure: WrittenStructure, faults: Faults) -> None:
    ends = structure.ends
    with np.errstate(all="ignore"):
        points = structure.start_points()
        lengths = np.linalg.norm(points[ends[:, 1]] - points[ends[:, 0]], axis=1)
    if not np.isfinite(lengths).all():
        faults.add(("truss", "nodes"), "the coordinates are too large to use; check the exponents")
        return
    is_short = (lengths <= ZERO_LENGTH * np.ptp(points, axis=0).max()) & (ends >= 0).all(axis=1)
    for (key, member), short in zip(_members(truss), is_short, strict=True):
        if short:
            faults.add(key, f"member {shown(member)} has zero length; move a node or remove it")


def _check_repeats(truss: TrussEntry, points: Points, faults: Faults) -> None:
    """Refuse a member that is given twice, even under other names for the same points."""
    places = {
        node: tuple(frozenset(terms.items()) for terms in point) for node, point in points.items()
    }
    first: dict[frozenset[object], Key] = {}
    for key, member in _members(truss):
        earlier = first.setdefault(frozenset(places.get(node, node) for node in member), key)
        if earlier != key:
            place = f"group {earlier[2]!r}{faults.where(earlier)}"
            faults.add(key, f"member {shown(member)} repeats one in {place}; keep one")


def _check_contacts(truss: TrussEntry, structure: WrittenStructure, faults: Faults) -> None:
    """Members that overlap would count the same steel twice."""
    points, ends, members = structure.start_points(), structure.ends, _members(truss)
    lengths = np.linalg.norm(points[ends[:, 1]] - points[ends[:, 0]], axis=1)
    touched, nodes, _ = nodes_on_members(points, ends, TOUCHING * lengths)
    for earlier, later in overlaps(points, ends, touched, nodes):
        (first_key, first), (key, member) = members[earlier], members[later]
        cause = f"member {shown(member)} runs along {shown(first)}{faults.where(first_key)}"
        faults.add(key, f"{cause}; cut the longer at the nodes on it, and keep each piece once")
    names = list(structure.rows)
    if len(nodes):
        others = f", and so in {len(nodes) - 1} more places" if len(nodes) > 1 else ""
        faults.warnings.append(
            f"node {names[nodes[0]]!r} lies on member {shown(members[touched[0]][1])} and is not "
            f"joined to it{others}; if they are bolted together, place the node by `on_members`"
        )
    twins = coincident_nodes(points, TOUCHING * lengths.min())
    if twins.size:
        others = f", and so for {len(twins) - 1} more pairs" if len(twins) > 1 else ""
        faults.warnings.append(
            f"nodes {names[twins[0, 0]]!r} and {names[twins[0, 1]]!r} lie at one point and are not "
            f"joined{others}; if they are one joint, give it one name"
        )

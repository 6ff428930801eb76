"""Joins the nodes of a `truss` to the uncut members that they lie on."""

from itertools import product

import numpy as np

from towerray.files.faults import Faults, shown
from towerray.model import Flags, Floats, Indices
from towerray.problem.restraint.auxiliary import crossing_places
from towerray.problem.schema import GroupEntry, TrussEntry
from towerray.problem.structure.contacts import TOUCHING, cut_at, joining_contacts
from towerray.problem.structure.geometry import WrittenStructure, build_structure

Pieces = dict[frozenset[str], list[list[str]]]  # by the ends of the member that was cut


def joined(truss: TrussEntry, faults: Faults) -> TrussEntry:
    """The truss with each member cut at the nodes that lie on it in every design.

    A node that touches a member at the start only, or touches one that the search may leave out,
    is added to `unjoined`. So compiling the result again changes nothing.
    """
    structure = _sound_structure(truss)
    if structure is None:
        return truss
    points, ends, names = structure.start_points(), structure.ends, list(structure.rows)
    for i, node in enumerate(truss.unjoined or ()):
        structure.row(node, ("truss", "unjoined", i), faults)
    members, nodes, shares = joining_contacts(points, ends)
    if not members.size:
        return truss
    is_optional = np.array([bool(group.optional) for group in truss.groups.values()])
    is_apart = is_optional[structure.member_group[members]]
    is_apart |= ~_stays_in_line(structure, ends[members], nodes)
    apart = {names[node] for node in nodes[is_apart]}.union(truss.unjoined or ())
    joins = np.array([names[node] not in apart for node in nodes])
    pairs, wholes = cut_at(ends, members[joins], nodes[joins], shares[joins])
    pieces: Pieces = {}
    is_cut = np.bincount(wholes)[wholes] > 1
    for pair, whole in zip(pairs[is_cut], wholes[is_cut], strict=True):
        key = frozenset(names[end] for end in ends[whole])
        pieces.setdefault(key, []).append([names[end] for end in pair])
    if pieces:
        first = next(iter(pieces.values()))
        faults.notes.append(
            f"Members are cut at the nodes that lie on them, {len(pieces)} in all, such as "
            f"{shown([first[0][0], first[-1][1]])} at {shown(first[0][1])}."
        )
    update = {
        "groups": {name: _cut(name, group, pieces, faults) for name, group in truss.groups.items()},
        "crossings": _crossings(truss, structure, pieces) or None,
        "unjoined": [name for name in names if name in apart] or None,
    }
    return truss.model_copy(update=update)


def nodes_to_join(truss: TrussEntry) -> list[str]:
    """The nodes that lie on an uncut member at the start."""
    structure = _sound_structure(truss)
    if structure is None:
        return []
    nodes = joining_contacts(structure.start_points(), structure.ends)[1]
    names = list(structure.rows)
    return [names[node] for node in np.unique(nodes)]


def _sound_structure(truss: TrussEntry) -> WrittenStructure | None:
    """None if the geometry has a fault, which compiling will name."""
    trial = Faults("trial")
    structure = build_structure(truss, trial)
    if trial.found:
        return None
    return structure


def _stays_in_line(structure: WrittenStructure, ends: Indices, nodes: Indices) -> Flags:
    """Whether each node is in line with the ends beside it, in three designs drawn at random."""
    variables, stays = structure.variables, np.ones(len(nodes), bool)
    for shares in np.random.default_rng(0).random((3, len(variables.names))):
        points = structure.points(variables.lower + shares * (variables.upper - variables.lower))
        spans = points[ends[:, 1]] - points[ends[:, 0]]
        areas = np.linalg.norm(np.cross(spans, points[nodes] - points[ends[:, 0]]), axis=1)
        stays &= areas <= TOUCHING * (spans**2).sum(axis=1)
    return stays


def _cut(name: str, group: GroupEntry, pieces: Pieces, faults: Faults) -> GroupEntry:
    key = ("truss", "groups", name)
    whole = [pair for pair in group.members if frozenset(pair) in pieces]
    if not whole:
        return group
    if group.buckling_lengths:
        cause = f"{shown(whole[0])} is cut at the nodes on it, so these multiples are ambiguous"
        remedy = "list its pieces in `members`, and give multiples of a piece"
        faults.doubt((*key, "buckling_lengths"), f"{cause}; {remedy}")
    members = [piece for pair in group.members for piece in pieces.get(frozenset(pair), [pair])]
    return group.model_copy(update={"members": members})


def _crossings(
    truss: TrussEntry, structure: WrittenStructure, pieces: Pieces
) -> list[list[list[str]]]:
    """Each crossing passes to the pieces that cross. One that has become a node is dropped."""
    points, found = structure.start_points(), []
    for pair in truss.crossings or ():
        if not any(frozenset(ends) in pieces for ends in pair):
            found.append(pair)
            continue
        choices = list(product(*(pieces.get(frozenset(ends), [ends]) for ends in pair)))
        if any(set(one) & set(other) for one, other in choices):
            continue
        crossing = (list(two) for two in choices if _cross(structure, points, *two))
        found.append(next(crossing, pair))
    return found


def _cross(structure: WrittenStructure, points: Floats, one: list[str], other: list[str]) -> bool:
    if not structure.rows.keys() >= {*one, *other}:
        return False
    own, partner = (np.array([[structure.rows[node] for node in ends]]) for ends in (one, other))
    return bool(crossing_places(points, own, partner)[1][0])

"""Finds the auxiliary checks: crossed diagonals, and what each redundant holds."""

from dataclasses import replace
from itertools import combinations

import numpy as np

from towerray.model import CheckKind, Detail, Floats, Indices
from towerray.model.features import AuxiliaryChecks
from towerray.model.rule_set import RuleSet
from towerray.problem.structure import Structure
from towerray.reading.faults import Faults, shown
from towerray.rules.auxiliary import crossing_places

FLAT = 0.05  # the sine up to which members count as being in one line or plane

Hold = tuple[int, int, int]  # the member that is held, and the two that span its line or plane


def detail_members(
    group_details: list[Detail],
    crossings: list[list[list[str]]],
    rules: RuleSet,
    structure: Structure,
    faults: Faults,
) -> tuple[tuple[Detail, ...], Indices, AuxiliaryChecks]:
    """The distinct details, that of each real member, and the auxiliary checks."""
    details = [group_details[group] for group in structure.member_group]
    partners = _partners(crossings, structure, faults)
    partners = partners if rules.crossing_rule else {}
    holds = _holds(details, structure) if rules.notional_rule else {}
    check_kinds = [
        *(
            (m, CheckKind.CROSSED if m in partners else CheckKind.PLAIN)
            for m in range(len(details))
        ),
        *((member, CheckKind.TO_CROSSING) for member in partners),
        *((member, CheckKind.WHOLE_LENGTH) for member in partners),
        *((member, CheckKind.NOTIONAL) for member in holds),
    ]
    index: dict[Detail, int] = {}
    rows = np.array(
        [
            index.setdefault(_of_kind(details[m], check_kind), len(index))
            for m, check_kind in check_kinds
        ],
        np.int64,
    )
    most = max(map(len, holds.values()), default=1)
    padded = [own + own[-1:] * (most - len(own)) for own in holds.values()]
    table = np.array(padded, np.int64).reshape(-1, most, 3)
    auxiliary = AuxiliaryChecks(
        member=np.array([*partners, *partners, *holds], np.int64),
        detail=rows[len(details) :],
        partner=np.array([*partners.values()], np.int64),
        held=table[..., 0].copy(),
        against=table[..., 1:].copy(),
        held_count=np.array([*map(len, holds.values())], np.int64),
    )
    return tuple(index), rows[: len(details)], auxiliary


def _of_kind(detail: Detail, check_kind: CheckKind) -> Detail:
    return detail if check_kind is CheckKind.PLAIN else replace(detail, check_kind=check_kind)


def _partners(
    crossings: list[list[list[str]]], structure: Structure, faults: Faults
) -> dict[int, int]:
    if not crossings:
        return {}
    names, points = list(structure.rows), structure.start_points()
    members = {frozenset(names[end] for end in ends): i for i, ends in enumerate(structure.ends)}
    partners: dict[int, int] = {}
    for i, pair in enumerate(crossings):
        key = ("truss", "crossings", i)
        if missing := [ends for ends in pair if frozenset(ends) not in members]:
            faults.add(key, f"{shown(missing[0])} is not a member; name the two ends of one")
            continue
        one, other = (members[frozenset(ends)] for ends in pair)
        if one in partners or other in partners:
            faults.add(key, "one of these is in an earlier crossing; a member can have one only")
        elif not crossing_places(points, structure.ends[[one]], structure.ends[[other]])[1][0]:
            faults.add(key, f"{shown(pair)} do not cross; correct or remove this pair")
        else:
            partners |= {one: other, other: one}
    return partners


def _holds(details: list[Detail], structure: Structure) -> dict[int, list[Hold]]:
    """Where the main members at a node lie in one line or plane, the redundants hold them."""
    points = structure.start_points()
    spans = points[structure.ends[:, 1]] - points[structure.ends[:, 0]]
    ways: Floats = spans / np.linalg.norm(spans, axis=1, keepdims=True)
    meeting: list[list[int]] = [[] for _ in points]
    for member, ends in enumerate(structure.ends.tolist()):
        for node in ends:
            meeting[node].append(member)
    holds: dict[int, list[Hold]] = {}
    for node, members in enumerate(meeting):
        mains = [member for member in members if details[member].role != "redundant"]
        redundants = [member for member in members if member not in mains]
        if not mains or not redundants or structure.fixed[node].all():
            continue
        pairs = np.array([*combinations(mains, 2), (mains[0], mains[0])])
        normals = np.cross(ways[pairs[:, 0]], ways[pairs[:, 1]])
        sines = np.linalg.norm(normals, axis=1)
        first, second = pairs[sines.argmax()].tolist()
        if sines.max() <= FLAT:
            held = [(main, main, main) for main in mains]
            sideways = np.linalg.norm(np.cross(ways[redundants], ways[first]), axis=1)
        else:
            normal = normals[sines.argmax()] / sines.max()
            is_flat = abs(ways[mains] @ normal).max() <= FLAT
            held = [(main, first, second) for main in mains if is_flat]
            sideways = abs(ways[redundants] @ normal)
        for redundant, sine in zip(redundants, sideways, strict=True):
            if held and sine > FLAT:
                holds.setdefault(redundant, []).extend(held)
    return dict(sorted(holds.items()))

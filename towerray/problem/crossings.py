"""Checks the `crossings` of a truss: diagonals that are bolted together with no node there."""

from towerray.problem.structure import Structure
from towerray.reading.faults import Faults, shown
from towerray.rules.auxiliary import crossing_places


def crossing_partners(
    crossings: list[list[list[str]]], structure: Structure, faults: Faults
) -> dict[int, int]:
    """Return, for each crossed member, the one that it crosses."""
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

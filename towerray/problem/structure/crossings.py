"""Checks the `crossings` of a truss: diagonals that are bolted together with no node there."""

import numpy as np

from towerray.files.faults import Faults, shown
from towerray.model import Floats
from towerray.problem.restraint.auxiliary import crossing_places
from towerray.problem.structure.geometry import WrittenStructure


def crossing_partners(
    crossings: list[list[list[str]]], structure: WrittenStructure, faults: Faults
) -> dict[int, int]:
    """Return, for each crossed member, the one that it crosses."""
    if not crossings:
        return {}
    names, shapes = list(structure.rows), _shapes(structure)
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
        elif not any(
            crossing_places(points, structure.ends[[one]], structure.ends[[other]])[1][0]
            for points in shapes
        ):
            faults.add(key, f"{shown(pair)} do not cross; correct or remove this pair")
        else:
            partners |= {one: other, other: one}
    return partners


def _shapes(structure: WrittenStructure) -> list[Floats]:
    """A pair need not cross at the start: each design in which it does not gets no support."""
    variables = structure.variables
    lower, upper = variables.lower, variables.upper
    tried = variables.start, lower, upper, (lower + upper) / 2, np.clip(0, lower, upper)
    moves = (structure.placement @ variables.expand(values) for values in tried)
    return [structure.origin + moved.reshape(-1, 3) for moved in moves]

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
    members = {
        frozenset(names[end] for end in ends): i for i, ends in enumerate(structure.ends.tolist())
    }
    pairs = np.array([[members.get(frozenset(ends), -1) for ends in pair] for pair in crossings])
    ones, others = structure.ends[pairs[:, 0]], structure.ends[pairs[:, 1]]
    do_cross = np.any([crossing_places(points, ones, others)[1] for points in shapes], axis=0)
    partners: dict[int, int] = {}
    for i, (pair, (one, other)) in enumerate(zip(crossings, pairs.tolist(), strict=True)):
        key = ("truss", "crossings", i)
        missing = [ends for ends in pair if frozenset(ends) not in members]
        if missing:
            faults.add(key, f"{shown(missing[0])} is not a member; name the two ends of one")
        elif one in partners or other in partners:
            faults.add(key, "one of these is in an earlier crossing; a member can have one only")
        elif not do_cross[i]:
            faults.add(key, f"{shown(pair)} do not cross; correct or remove this pair")
        else:
            partners |= {one: other, other: one}
    return partners


def _shapes(structure: WrittenStructure) -> list[Floats]:
    """A pair need not cross at the start: each design in which it does not gets no support."""
    variables = structure.variables
    lower, upper = variables.lower, variables.upper
    tried = variables.start, lower, upper, (lower + upper) / 2, np.clip(0, lower, upper)
    return [structure.points(values) for values in tried]

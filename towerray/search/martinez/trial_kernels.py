"""Draw trials, and judge them on the Taylor expansion."""

import math
from typing import NamedTuple

import numpy as np

from towerray.mechanics.fast.jit.kernels import kernel
from towerray.model import Floats, Indices
from towerray.search.martinez.rounds import EVERY_GROUP, ONE_GROUP


class Box(NamedTuple):
    """What one round's trials are drawn from."""

    values: Floats
    least: Floats
    greatest: Floats
    sections: Indices
    neighbours: Indices  # (groups, sections), nearest first
    counts: Indices  # for each group: how many of them are in the box
    groups: int  # how many move: see `Round`


class TaylorExpansion(NamedTuple):
    """Mass and utilisations, with their derivatives to each variable and then each group's area."""

    mass: float
    mass_derivatives: Floats
    utilisations: Floats
    derivatives: Floats  # (constraints, parameters)
    group: Indices  # of each constraint
    shape_derivatives: Floats  # (constraints, 3): to that group's radius, width and thickness
    areas: Floats  # for each section
    shapes: Floats  # (sections, 3)


class Acceptance(NamedTuple):
    """What a trial must meet to be accepted: the Metropolis rule, with energies in kg.

    Its mass must be below `mass - temperature·ln(chance)`, where chance is uniform in (0, 1).
    """

    mass: float
    temperature: float
    utilisation: float  # that no constraint may exceed


@kernel
def _uniform(counter: int) -> float:
    """Hash a counter to a uniform number in (0, 1), by SplitMix64.

    No state passes from one number to the next, so the loops that draw them vectorise.
    """
    bits = np.uint64(counter) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return (int(np.int32(bits >> np.uint64(33))) + 0.5) * 2.0**-31


@kernel
def draw(box: Box, seed: int, trial: int, values: Floats, sections: Indices) -> float:
    """Write a random design from the box into `values` and `sections`.

    The same `seed` and `trial` give the same design. Returns a uniform number in (0, 1) for the
    Metropolis rule, or 0 if nothing moved.
    """
    counter = seed + trial * (len(values) + len(sections) + 3)
    moved = False
    for i in range(len(values)):
        value = box.least[i] + _uniform(counter + i) * (box.greatest[i] - box.least[i])
        values[i] = min(value, box.greatest[i])
        moved |= values[i] != box.values[i]
    counter += len(values)
    first = last = 0
    if box.groups == EVERY_GROUP:
        last = len(sections)
    elif box.groups == ONE_GROUP:
        first = int(_uniform(counter) * len(sections))
        last = first + 1
    for group in range(len(sections)):
        sections[group] = box.sections[group]
    for group in range(np.uint32(first), np.uint32(last)):
        place = np.uint32(_uniform(counter + 2 + group) * box.counts[group])
        sections[group] = box.neighbours[group, place]
        moved |= sections[group] != box.sections[group]
    if not moved:
        return 0.0
    return _uniform(counter + 1)


@kernel
def _dot(derivatives: Floats, change: Floats) -> float:
    total = 0.0
    for parameter in range(len(change)):
        total += derivatives[parameter] * change[parameter]
    return total


@kernel
def first_accepted(
    box: Box,
    expansion: TaylorExpansion,
    criterion: Acceptance,
    seed: int,
    trials: int,
    values: Floats,
    sections: Indices,
    change: Floats,
    order: Indices,
) -> int:
    """Draw up to `trials` designs, until one meets the criterion on the Taylor expansion.

    Returns that trial's number, and leaves it in `values` and `sections`; or -1 if none does. The
    expansion must be about the box's own design. `change` is scratch space, one number for each
    parameter. `order` lists the constraints; one that rejects a trial moves forward in it, to be
    tested sooner.
    """
    areas, shapes, area_change = expansion.areas, expansion.shapes, change[len(values) :]
    for trial in range(trials):
        chance = draw(box, seed, trial, values, sections)
        if chance == 0:
            continue
        for i in range(len(values)):
            change[i] = values[i] - box.values[i]
        for i in range(len(sections)):
            area_change[i] = areas[np.uint32(sections[i])] - areas[np.uint32(box.sections[i])]
        mass = expansion.mass + _dot(expansion.mass_derivatives, change)
        if not mass < criterion.mass - criterion.temperature * math.log(chance):
            continue
        for place, row in enumerate(order):
            utilisation = expansion.utilisations[row] + _dot(expansion.derivatives[row], change)
            old, new = box.sections[expansion.group[row]], sections[expansion.group[row]]
            for i in range(3):
                utilisation += expansion.shape_derivatives[row, i] * (
                    shapes[new, i] - shapes[old, i]
                )
            if not utilisation <= criterion.utilisation:
                order[place], order[place // 2] = order[place // 2], row
                break
        else:
            return trial
    return -1

"""A quick stand-in for the verdict on a family, which the search may use and nothing else trusts.

Every variant is solved to first order. Only the few pairs of a variant and a load case that govern
a group or a limit are then analysed and judged in full.
"""

import numpy as np

from towerray.mechanics.reference import solve
from towerray.model import Design, Flags, Floats, Indices, Problem
from towerray.model.family import Variant
from towerray.problem.variants import Tower, bar_kinds, tower_of
from towerray.verdict.family.verdict import SIGNS, FamilyAssessment, Task, judged
from towerray.verdict.members.checks import check_members, envelope
from towerray.verdict.targets import group_targets

WELL_USED = 0.7  # of its target: a group under this is not judged in full
AS_GOOD = 0.997  # of the greatest force
LIMITS = 3  # the feet's compression and uplift, and the displacements


def screening(family: Problem, design: Design) -> FamilyAssessment:
    assert family.family
    variants = family.family.variants
    found = [_first_order(tower_of(family, variant), design) for variant in variants]
    demands, load_cases = (np.array(part) for part in zip(*found, strict=True))
    greatest = demands.max(axis=0)
    floor = greatest[:-LIMITS].reshape(2, -1)
    wanted = [*_governing_kinds(family, design, floor), *range(-LIMITS, 0)]
    tasks = _cover(variants, (demands >= AS_GOOD * greatest)[:, wanted], load_cases[:, wanted])
    return judged(family, design, tasks, floor=floor)


def _first_order(tower: Tower, of_family: Design) -> tuple[Floats, Indices]:
    """Return the greatest demands on a variant, and the load case of each.

    They are the tension in each kind of bar, then the compression, and then the `LIMITS`.
    """
    problem, design = tower.problem, tower.design(of_family)
    response, factors = solve(problem, design), problem.loading.safety_factors[:, None]
    own = envelope(problem, design, factors * response.forces)
    forces = (own.forces * SIGNS).ravel()
    rising = np.argsort(forces, kind="stable")
    places = np.append(tower.kinds, tower.kinds + tower.kind_count)[rising]
    demands = np.full(2 * tower.kind_count + LIMITS, -np.inf)
    load_cases = np.zeros(len(demands), np.int64)
    demands[places], load_cases[places] = forces[rising], own.rows.ravel()[rising]
    upward, limits = factors * response.reactions[..., 2], problem.limits.displacements
    moves = limits.utilisations(response.displacements.reshape(len(upward), -1)[:, limits.places])
    limited = np.array([figure.max(axis=1, initial=0) for figure in (upward, -upward, moves)])
    demands[-LIMITS:], load_cases[-LIMITS:] = limited.max(axis=1), limited.argmax(axis=1)
    return demands, load_cases


def _governing_kinds(family: Problem, design: Design, greatest: Floats) -> list[int]:
    """Return the places in `greatest.ravel()` of the forces that govern the well-used groups."""
    kinds = bar_kinds(family).own
    demands = envelope(family, design, np.zeros((1, len(family.structure.ends))))._replace(
        forces=greatest[:, kinds].clip(0) * SIGNS,
        rows=np.array([kinds, kinds + greatest.shape[1]]),
    )
    places, well_used = set(), WELL_USED * group_targets(family)
    for check in check_members(family, design, demands).values():
        ranked = np.lexsort((-check.utilisation, family.structure.member_group))
        worst = ranked[np.unique(family.structure.member_group[ranked], return_index=True)[1]]
        if check.sign:
            places |= set(check.row[worst[check.utilisation[worst] >= well_used]].tolist())
    return sorted(places)


def _cover(variants: tuple[Variant, ...], governs: Flags, load_cases: Indices) -> list[Task]:
    """Pick few variants that govern everything. Both arrays are (variants, what is wanted)."""
    tasks = []
    while governs.any():
        best = int(governs.sum(axis=1).argmax())
        tasks.append(
            Task(variants[best], tuple(np.unique(load_cases[best, governs[best]]).tolist()))
        )
        governs = governs & ~governs[best]
    return tasks

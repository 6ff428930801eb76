"""How the search stands in for the verdict on a family, which is too dear to ask for often.

A family's problem holds a few of its towers side by side, and the search analyses those. To
*screen* a design, it solves every variant to first order, and judges in full only the few pairs
of a variant and a load case that govern a group or a limit. Nothing but the search trusts that.
A design that passes its screening and just fails its confirmation is *mended*.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from towerray.mechanics.reference import solve
from towerray.mechanics.stability import analyse
from towerray.model import Design, Detail, Flags, Floats, Indices, Problem
from towerray.problem.restraint.auxiliary import auxiliary_lengths
from towerray.problem.variants import Tower, named_tower, towers_of
from towerray.search.aims import reachable_targets
from towerray.verdict.assessment import TOLERANCE, Assessment, assess_loaded
from towerray.verdict.check import Check, analysed
from towerray.verdict.members.bolt_schedule import Loaded, design_bolts
from towerray.verdict.members.checks import Envelope, check_members, envelope
from towerray.verdict.members.targets import group_targets, over_targets
from towerray.verdict.verdict import (
    AnalysisTask,
    Verdict,
    analyse_task,
    bolted_verdict,
    loaded_towers,
)

SIGNS = np.array([[1], [-1]])  # of tension and compression
WELL_USED = 0.7  # of its target: a group under this is not judged in full
AS_GOOD = 0.997  # of the greatest force
LIMITS = 3  # the feet's compression and uplift, and the worst limit on the response
RESERVE = 0.995  # of its target, that a mended group may use under the old forces
FAMILIES_KEPT = 8


class Exact(NamedTuple):
    """What the rules themselves say of a design, beside the search's estimate."""

    verdict: Verdict
    # Of the model that the search analyses, with the greatest forces of the verdict's towers
    searched: Assessment

    @classmethod
    def of(cls, tower: Assessment) -> "Exact":
        """Return the result for a single tower, which the search analyses as it is."""
        return cls(Verdict.of(tower), tower)

    @property
    def max_utilisation(self) -> float:
        """The greatest utilisation in the verdict or in the searched model."""
        return max(self.verdict.max_utilisation, self.searched.max_utilisation)


def is_screened(problem: Problem) -> bool:
    """Tell whether the search only screens a design, so that its confirmation is dear."""
    return problem.family is not None


def screening(family: Problem, design: Design) -> Exact:
    """Judge a design by the variants and load cases that govern it to first order."""
    kinds = _bar_kinds(family)
    towers = towers_of(family)
    found = [_first_order(tower, design, kinds) for tower in towers]
    demands, load_cases = (np.array(part) for part in zip(*found, strict=True))
    greatest = demands.max(axis=0)
    forces = greatest[:-LIMITS].reshape(2, -1)
    wanted = [*_governing_kinds(family, design, forces), *range(-LIMITS, 0)]
    tasks = _cover(towers, (demands >= AS_GOOD * greatest)[:, wanted], load_cases[:, wanted])

    responses = (analyse_task(family, design, task) for task in tasks)
    loaded = loaded_towers(family, design, tasks, responses)
    in_full = kinds.greatest_forces((tower.name, part.demands) for tower, part in loaded.items())
    plain = Loaded.of(family, design, solve(family, design))
    widened = kinds.widened(plain.demands, np.maximum(in_full, forces))
    bolts = design_bolts(family, design, [plain._replace(demands=widened), *loaded.values()])
    searched = replace(assess_loaded(plain.bolted(bolts)), envelope=widened)
    return Exact(bolted_verdict(family, searched.design, loaded), searched)


def start_check(problem: Problem) -> Check:
    """Judge the start design. One of a family that fails its screening needs no more than that."""
    design = problem.start_design()
    if not is_screened(problem):
        return analysed(problem, design)
    screened = screening(problem, design).verdict
    if screened.feasible:
        return analysed(problem, design)
    # A check lists its basic tower under every load case.
    basic = named_tower(problem, None)
    own = basic.design(screened.design)
    loaded = Loaded.of(basic.problem, own, analyse(basic.problem, own), basic.groups)
    others = [tower for tower in screened.towers if tower.variant != basic.name]
    return Check(replace(screened, towers=(assess_loaded(loaded, basic.name), *others)))


def mended(verdict: Verdict) -> Design | None:
    """Give each group over its target the next section that meets it.

    Return None if that changes nothing, or if the search did more than screen the design.
    """
    problem, design = verdict.problem, verdict.design
    if not is_screened(problem):
        return None
    limits, area = problem.limits.sections, problem.sizing.catalog.area
    sections, targets = design.sections.copy(), reachable_targets(problem)
    waiting = verdict.over_targets(targets) > 1 + TOLERANCE
    demands = side_by_side_demands(verdict)
    rows = np.argsort(area, kind="stable")
    if limits.max_profiles and len(set(sections.tolist())) >= limits.max_profiles:
        rows = rows[np.isin(rows, sections)]
    for row in rows:
        tried = waiting & limits.allowed[:, row] & (area[sections] < area[row])
        if not tried.any():
            continue
        trial = Design(design.values, np.where(tried, row, sections))
        worst = np.zeros(len(sections))
        checks = check_members(problem, trial, demands, tried)
        np.maximum.at(worst, problem.structure.member_group, over_targets(problem, checks, targets))
        passes = np.isin(limits.linked_to, limits.linked_to[tried & (worst <= RESERVE)])
        sections[passes], waiting[passes] = row, False
    for pairs, sizes in limits.orders:
        for _ in pairs:  # a group that has grown needs as much below it
            lower, upper = pairs[np.diff(sizes[sections[pairs]])[:, 0] > 0].T
            sections[lower] = sections[upper]
    if (sections == design.sections).all():
        return None
    return Design(design.values, sections)


def side_by_side_demands(verdict: Verdict) -> Envelope:
    """Return, for each bar of a family's problem, the most that any tower asks of its kind."""
    family, design, kinds = verdict.problem, verdict.design, _bar_kinds(verdict.problem)
    plain = Loaded.of(family, design, solve(family, design))
    greatest = kinds.greatest_forces((tower.variant, tower.envelope) for tower in verdict.towers)
    return kinds.widened(plain.demands, greatest)


class _BarKinds:
    """Bars of one group, detail and length are of one kind, in whichever tower they stand."""

    def __init__(self, family: Problem) -> None:
        numbers: dict[tuple[str, Detail, float], int] = {}
        own = [numbers.setdefault(key, len(numbers)) for key in _bar_keys(family)]
        self.side_by_side = np.array(own)
        self.count = len(numbers) + 1  # the last is for bars that the side-by-side model lacks
        self.by_tower: dict[str | None, Indices] = {}
        for tower in towers_of(family):
            kinds = [numbers.get(key, len(numbers)) for key in _bar_keys(tower.problem)]
            self.by_tower[tower.name] = np.array(kinds)

    def greatest_forces(self, towers: Iterable[tuple[str | None, Envelope]]) -> Floats:
        """Return (2, kinds): the greatest tension and compression in some towers, or else -inf."""
        greatest = np.full((self.count, 2), -np.inf)
        for name, demands in towers:
            np.maximum.at(greatest, self.by_tower[name], (demands.forces * SIGNS).T)
        return greatest.T

    def widened(self, demands: Envelope, greatest: Floats) -> Envelope:
        """Raise the side-by-side model's forces to the `greatest_forces` of their kinds."""
        forces = np.maximum(greatest[:, self.side_by_side], demands.forces * SIGNS)
        return demands._replace(forces=forces * SIGNS)


_bar_kinds = lru_cache(FAMILIES_KEPT)(_BarKinds)


def _bar_keys(problem: Problem) -> list[tuple[str, Detail, float]]:
    """Return each bar's group, detail and length, at a shape where no lengths agree by chance."""
    structure, (members, details) = problem.structure, problem.sizing.checked_bars()
    probe = np.random.default_rng(0).uniform(structure.variables.lower, structure.variables.upper)
    lengths = np.append(structure.lengths(probe), auxiliary_lengths(problem, probe)).round(6)
    groups = structure.member_group[members]
    return [
        (structure.group_names[group], problem.sizing.details[detail], length)
        for group, detail, length in zip(
            groups.tolist(), details.tolist(), lengths.tolist(), strict=True
        )
    ]


def _first_order(tower: Tower, of_all: Design, kinds: _BarKinds) -> tuple[Floats, Indices]:
    """Return the greatest demands on a tower, and the load case of each.

    They are the tension in each kind of bar, then the compression, and then the `LIMITS`.
    """
    problem, design = tower.problem, tower.design(of_all)
    response, factors = solve(problem, design), problem.loading.safety_factors[:, None]
    own = envelope(problem, design, factors * response.forces)
    forces = (own.forces * SIGNS).ravel()
    rising = np.argsort(forces, kind="stable")
    own_kinds = kinds.by_tower[tower.name]
    places = np.append(own_kinds, own_kinds + kinds.count)[rising]
    demands = np.full(2 * kinds.count + LIMITS, -np.inf)
    load_cases = np.zeros(len(demands), np.int64)
    demands[places], load_cases[places] = forces[rising], own.rows.ravel()[rising]
    upward = factors * response.reactions[..., 2]
    feet = upward.max(axis=1, initial=0), (-upward).max(axis=1, initial=0)
    limited = np.array([*feet, problem.limits.by_load_case(problem, response)])
    demands[-LIMITS:], load_cases[-LIMITS:] = limited.max(axis=1), limited.argmax(axis=1)
    return demands, load_cases


def _governing_kinds(family: Problem, design: Design, greatest: Floats) -> list[int]:
    """Return the places in `greatest.ravel()` of the forces that govern the well-used groups."""
    kinds, member_group = _bar_kinds(family).side_by_side, family.structure.member_group
    demands = envelope(family, design, np.zeros((1, len(member_group))))._replace(
        forces=greatest[:, kinds].clip(0) * SIGNS,
        rows=np.array([kinds, kinds + greatest.shape[1]]),
    )
    places, well_used = set(), WELL_USED * group_targets(family)
    for check in check_members(family, design, demands).values():
        ranked = np.lexsort((-check.utilisation, member_group))
        worst = ranked[np.unique(member_group[ranked], return_index=True)[1]]
        if check.sign:
            places |= set(check.row[worst[check.utilisation[worst] >= well_used]].tolist())
    return sorted(places)


def _cover(towers: list[Tower], governs: Flags, load_cases: Indices) -> list[AnalysisTask]:
    """Pick few towers that govern everything. Both arrays are (towers, what is wanted)."""
    tasks = []
    while governs.any():
        best = int(governs.sum(axis=1).argmax())
        governing = np.unique(load_cases[best, governs[best]])
        tasks.append(AnalysisTask(towers[best].variant, tuple(governing.tolist())))
        governs = governs & ~governs[best]
    return tasks

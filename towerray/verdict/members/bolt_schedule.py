"""Chooses the one set of bolts with which a design is checked, listed and built."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from towerray.mechanics.response import Response
from towerray.model import CheckKind, Design, Flags, Floats, Indices, Problem
from towerray.model.members import EndBolts
from towerray.model.rule_set import Members, RuleSet
from towerray.problem.limits.buckling import factored_forces
from towerray.verdict.members.bending import bending_checks
from towerray.verdict.members.checks import (
    TOLERANCE,
    Envelope,
    MemberCheck,
    check_members,
    envelope,
    failing_nan,
)
from towerray.verdict.members.targets import group_targets, over_targets

JOINTED = (CheckKind.PLAIN, CheckKind.CROSSED, CheckKind.NOTIONAL)  # the bars that have bolts
FAILING = 1e3  # added to the score of a choice that fails, so that any which passes comes first
MISFIT = 1e9  # times the room that a joint lacks, so that any which fits comes first

Choices = tuple[EndBolts, ...]


class Loaded(NamedTuple):
    """One of a verdict's towers under its loads, before its members are judged."""

    problem: Problem
    design: Design
    response: Response
    demands: Envelope
    groups: Indices  # its groups' places among those that get bolts

    @classmethod
    def of(
        cls, problem: Problem, design: Design, response: Response, groups: Indices | None = None
    ) -> "Loaded":
        """Return the tower under the forces of a response. By default it has all the groups."""
        demands = envelope(problem, design, factored_forces(problem, response))
        if groups is None:
            groups = np.arange(len(problem.structure.group_names))
        return cls(problem, design, response, demands, groups)

    def bolted(self, bolts: Sequence[EndBolts] | None) -> "Loaded":
        """Return the tower with its groups' share of a set of bolts."""
        if bolts is None:
            return self
        own = tuple(bolts[group] for group in self.groups)
        return self._replace(design=replace(self.design, bolts=own))

    def checks(self, groups: Flags | None = None) -> dict[str, MemberCheck]:
        """Return each check by name, for all members or only for those of some groups."""
        problem, design, response, demands, _ = self
        found = check_members(problem, design, demands, groups)
        return found | bending_checks(problem, design, response, demands, found)


def design_bolts(
    problem: Problem, design: Design, towers: Sequence[Loaded]
) -> tuple[EndBolts, ...] | None:
    """Return the bolts that a design has or keeps from its file, and choose those that it lacks."""
    kept = design.kept_bolts
    if design.bolts:
        return design.bolts
    if kept and all(kept):
        return tuple(filter(None, kept))
    chosen = choose_bolts(problem, towers)
    if not (chosen and kept):
        return chosen
    return tuple(own or new for own, new in zip(kept, chosen, strict=True))


def choose_bolts(problem: Problem, towers: Sequence[Loaded]) -> tuple[EndBolts, ...] | None:
    """Return the bolts of each group that serve in all the towers; None under rules without bolts.

    They are those that the group states, or else the fewest and then the smallest with which it
    keeps to its target. If none do, they are those with which it comes nearest.
    """
    rules = problem.sizing.rules
    if not rules.bolt_table:
        return None
    details = problem.sizing.group_details(problem.structure)
    offered = [tuple(rules.bolt_choices(detail)) for detail in details]
    targets = group_targets(problem)
    scores = [np.zeros(len(choices)) for choices in offered]
    for tower in towers:
        for group, found in _joint_scores(tower, offered, targets):
            scores[group] = np.maximum(scores[group], found)
    shortlists = list(map(_shortlist, offered, scores))

    # A joint also bears on its member: a single bolt on buckling, and the holes on bending.
    bolts = [shortlist[0] for shortlist in shortlists]
    best = np.full(len(bolts), np.inf)
    is_open = np.array([len(set(shortlist)) > 1 for shortlist in shortlists])
    for trial in zip(*shortlists, strict=True):
        is_new = np.array([new != old for new, old in zip(trial, bolts, strict=True)])
        tried = is_open & (best > 1) & (is_new | np.isinf(best))
        found = _member_scores(towers, trial, tried, targets)
        # A member that falls short anyway is not weakened further by a single bolt.
        is_single = np.array([each.number == 1 for each in trial])
        found[is_single & (found > 1)] *= 1 + 10 * TOLERANCE
        for group in np.flatnonzero(tried & (found < best * (1 - TOLERANCE))).tolist():
            bolts[group], best[group] = trial[group], found[group]
    return tuple(bolts)


def _score(utilisation: Floats, over_target: Floats) -> Floats:
    """Return the score of some bolts: lower is better, and all that keep to the target have 1."""
    if_passing = np.where(over_target <= 1 + TOLERANCE, 1, over_target)
    return np.where(utilisation <= 1 + TOLERANCE, if_passing, FAILING + utilisation)


def _shortlist(choices: Sequence[EndBolts], over_target: Floats) -> list[EndBolts]:
    """Return the first joint that will do, the first with several bolts, and the strongest."""
    is_single = np.array([bolts.number == 1 for bolts in choices])
    enough = np.maximum(over_target, 1 + TOLERANCE)
    if is_single.all():  # so there is nothing else to choose
        is_single = ~is_single
    places = (
        enough.argmin(),
        np.where(is_single, np.inf, enough).argmin(),
        np.where(is_single, np.inf, over_target).argmin(),
    )
    return [choices[int(place)] for place in places]


def _joint_scores(
    tower: Loaded, offered: Sequence[Choices], targets: Floats
) -> Iterator[tuple[int, Floats]]:
    """Yield a group and the score of each joint offered to it, for each of its kinds of bar."""
    problem, demands = tower.problem, tower.demands
    members, details = problem.sizing.checked_bars()
    numbers: dict[Choices, int] = {}
    offers = np.array([numbers.setdefault(choices, len(numbers)) for choices in offered])
    own_group = problem.structure.member_group[members]
    group = tower.groups[own_group]
    for offer, choices in enumerate(numbers):
        is_offered = offers[group] == offer
        for index in np.unique(details[is_offered]):
            detail = problem.sizing.details[index]
            if detail.check_kind not in JOINTED:
                continue
            bars = np.flatnonzero(is_offered & (details == index))
            sections = tower.design.sections[own_group[bars]]
            alike = problem.members(detail, sections, demands.lengths[bars])
            forces = demands.forces[:, bars]
            used, misfit = _joint_utilisations(problem.sizing.rules, alike, forces, choices)
            scores = np.where(used <= 1 + TOLERANCE, used / targets[group[bars]], FAILING + used)
            scores = np.where(misfit <= 1 + TOLERANCE, scores, MISFIT * misfit)
            for each in np.unique(group[bars]).tolist():
                yield each, scores[:, group[bars] == each].max(axis=1)


def _joint_utilisations(rules: RuleSet, bars: Members, forces: Floats, choices: Choices) -> Floats:
    """Return (2, choices, bars): each joint's utilisation in strength, and in the room it takes."""
    pull, push = np.maximum(forces * [[1], [-1]], 0)
    if bars.detail.check_kind is not CheckKind.NOTIONAL:
        return failing_nan(rules.joint_utilisations(bars, choices, pull, push))
    # A notional force acts either way, and the room is checked on the member itself.
    found = rules.joint_utilisations(bars, choices, push, push)
    found[1] = 0
    return failing_nan(found)


def _member_scores(
    towers: Sequence[Loaded], bolts: Sequence[EndBolts], tried: Flags, targets: Floats
) -> Floats:
    """Return the `_score` of each group that is tried, by all its checks."""
    scores = np.zeros(len(bolts))
    for tower in towers:
        if not tried[tower.groups].any():
            continue
        problem, checks = tower.problem, tower.bolted(bolts).checks(tried[tower.groups])
        aimed = over_targets(problem, checks, targets[tower.groups])
        found = _score(_greatest(checks), aimed)
        np.maximum.at(scores, tower.groups[problem.structure.member_group], found)
    return scores


def _greatest(checks: Mapping[str, MemberCheck]) -> Floats:
    return np.max([check.utilisation for check in checks.values()], axis=0)

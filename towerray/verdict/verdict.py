"""The verdict on a design: every tower of its problem, under every load case.

`analysis_tasks` lists the work, `analyse_task` does one piece of it in any process, and `judge`
makes the verdict from the responses.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from towerray.mechanics.response import Response
from towerray.mechanics.stability import analyse
from towerray.model import Design, Floats, Problem
from towerray.model.limits import Finding, SectionLimit
from towerray.problem.variants import Tower, TowerKey, average_mass, tower_of, towers_of
from towerray.verdict.assessment import TOLERANCE, Assessment, assess_loaded
from towerray.verdict.members.bolt_schedule import Loaded, design_bolts
from towerray.verdict.members.connections import stitch_spacings
from towerray.verdict.members.targets import over_targets


class AnalysisTask(NamedTuple):
    """Some load cases of one tower."""

    variant: TowerKey
    load_cases: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Verdict:
    """The checks of all the towers that are built from one design. A single tower is a list of one.

    `problem` and `design` are those that were asked about, so they have every group.
    """

    problem: Problem
    design: Design  # with the one set of bolts that all towers share
    towers: tuple[Assessment, ...]  # the basic tower comes first

    @classmethod
    def of(cls, tower: Assessment) -> "Verdict":
        """Return the verdict on one tower by itself."""
        if tower.variant is not None:
            tower = replace(tower, groups=np.arange(len(tower.groups)), variant=None)
        return cls(tower.problem, tower.design, (tower,))

    @property
    def mass(self) -> float:
        """The mass of the members of the average tower used, in kg."""
        return average_mass(self.problem, self.design)

    @cached_property
    def shared_findings(self) -> list[Finding]:
        """The limits on the sections of all towers together, such as the cap on profiles."""
        if self.towers[0].variant is None:  # a single tower has these among its own
            return []
        found = []
        for limit in self.problem.limits.of(SectionLimit):
            if limit.spans_towers:
                found += [finding for _, finding in limit.judge(self.problem, self.design)]
        return found

    @property
    def max_utilisation(self) -> float:
        """The greatest demand over capacity, in any check of any tower."""
        shared = [finding.utilisation for finding in self.shared_findings]
        return max([self.worst.max_utilisation, *shared])

    @property
    def feasible(self) -> bool:
        """Whether every check passes."""
        return self.max_utilisation <= 1 + TOLERANCE

    @property
    def worst(self) -> Assessment:
        """The tower with the greatest utilisation."""
        return max(self.towers, key=lambda tower: tower.max_utilisation)

    @property
    def least_stable(self) -> Assessment:
        """The tower that gives way or buckles first; the basic one if stability is not checked."""
        analysed = [tower for tower in self.towers if tower.response.stability]
        return min(analysed, key=_least_reserve, default=self.towers[0])

    @property
    def stitch_spacings(self) -> Floats:
        """Each group's widest spacing of stitches in any tower, in m; infinity if it needs none."""
        widest = np.full(len(self.design.sections), np.inf)
        for tower in self.towers:
            own = stitch_spacings(tower.problem, tower.design, tower.envelope)
            np.minimum.at(widest, tower.groups, own)
        return widest

    def over_targets(self, targets: Floats) -> Floats:
        """Return each group's greatest utilisation, with those of strength over its target."""
        worst = np.zeros(len(targets))
        for tower in self.towers:
            found = over_targets(tower.problem, tower.member_checks, targets[tower.groups])
            np.maximum.at(worst, tower.member_groups, found)
        return worst


def _least_reserve(tower: Assessment) -> tuple[float, float]:
    cases = tower.response.stability
    return min((case.continuous.reached, case.buckling_factor) for case in cases)


def analysis_tasks(problem: Problem, shares: int = 1) -> list[AnalysisTask]:
    """List the analyses of a verdict: one for each tower, or more, up to `shares` in all.

    Rounding depends on how the load cases are shared, but not on who solves them.
    """
    towers, tasks = towers_of(problem), []
    for tower in towers:
        count = len(tower.problem.loading.load_case_names)
        pieces = min(count, max(1, shares // len(towers)))
        for load_cases in np.array_split(np.arange(count), pieces):
            tasks.append(AnalysisTask(tower.variant, tuple(load_cases.tolist())))
    return tasks


def analyse_task(problem: Problem, design: Design, task: AnalysisTask) -> Response:
    """Solve one task with the reference solver, with its stability if the problem asks for it."""
    tower = tower_of(problem, task.variant)
    return analyse(tower.problem, tower.design(design), task.load_cases)


def judge(
    problem: Problem, design: Design, tasks: Sequence[AnalysisTask], responses: Iterable[Response]
) -> Verdict:
    """Apply the rules to the response of each task. A design without bolts gets them here."""
    loaded = loaded_towers(problem, design, tasks, responses)
    bolts = design_bolts(problem, design, list(loaded.values()))
    return bolted_verdict(problem, replace(design, bolts=bolts), loaded)


def full_verdict(problem: Problem, design: Design) -> Verdict:
    """Analyse and judge a design in this process."""
    tasks = analysis_tasks(problem)
    return judge(problem, design, tasks, (analyse_task(problem, design, task) for task in tasks))


def loaded_towers(
    problem: Problem, design: Design, tasks: Sequence[AnalysisTask], responses: Iterable[Response]
) -> dict[Tower, Loaded]:
    """Join the responses tower by tower. Each tower keeps only the load cases of its tasks."""
    load_cases: dict[TowerKey, list[int]] = {}
    shares: dict[TowerKey, list[Response]] = {}
    for task, response in zip(tasks, responses, strict=True):
        load_cases.setdefault(task.variant, []).extend(task.load_cases)
        shares.setdefault(task.variant, []).append(response)
    loaded = {}
    for variant, solved in load_cases.items():
        tower = tower_of(problem, variant)
        own = tower.problem
        if solved != list(range(len(own.loading.load_case_names))):
            own = own.with_load_cases(solved)
        response = Response.join(shares[variant])
        loaded[tower] = Loaded.of(own, tower.design(design), response, tower.groups)
    return loaded


def bolted_verdict(problem: Problem, design: Design, loaded: dict[Tower, Loaded]) -> Verdict:
    """Judge `loaded_towers` with the bolts that the design has."""
    towers = [
        assess_loaded(part.bolted(design.bolts), tower.name) for tower, part in loaded.items()
    ]
    return Verdict(problem, design, tuple(towers))

"""The verdict on a design of a family: every variant, under every load case."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from towerray.mechanics.reference import solve
from towerray.mechanics.response import Response
from towerray.mechanics.stability import analyse
from towerray.model import Design, Floats, Problem
from towerray.model.family import Variant
from towerray.problem.variants import Tower, bar_kinds, tower_of
from towerray.verdict.assessment import TOLERANCE, Assessment, assess_loaded
from towerray.verdict.members.bolt_schedule import Loaded, design_bolts
from towerray.verdict.members.checks import Envelope
from towerray.verdict.targets import over_targets

SIGNS = np.array([[1], [-1]])


class Task(NamedTuple):
    """Some load cases of one variant, or with None of a problem that is no family."""

    variant: Variant | None
    load_cases: tuple[int, ...]


class Verdict(NamedTuple):
    tower: Tower
    assessment: Assessment  # of a problem that has only the load cases analysed


Analyser = Callable[[Sequence[Task]], list[Response]]


@dataclass(frozen=True, eq=False)
class FamilyAssessment:
    problem: Problem
    design: Design
    verdicts: list[Verdict]
    own: Assessment  # of the family's own model, to first order, but with the family's envelope

    @property
    def mass(self) -> float:
        """That of the average tower used, in kg."""
        problem = self.problem
        return float(
            problem.member_masses(self.design) @ problem.usage[problem.structure.member_group]
        )

    @property
    def worst(self) -> Assessment:
        return max((part for _, part in self.verdicts), key=lambda part: part.max_utilisation)

    @property
    def max_utilisation(self) -> float:
        """The family's own model adds the limits on sections, which span several variants."""
        return max(self.worst.max_utilisation, self.own.max_utilisation)

    @property
    def feasible(self) -> bool:
        return self.max_utilisation <= 1 + TOLERANCE

    def over_targets(self, targets: Floats) -> Floats:
        """Return each group's greatest utilisation, with those of strength over its target."""
        worst = np.zeros(len(targets))
        for tower, part in self.verdicts:
            found = over_targets(tower.problem, part.member_checks, targets[tower.groups])
            np.maximum.at(worst, tower.groups[tower.problem.structure.member_group], found)
        return worst


def greatest_forces(tower: Tower, envelope: Envelope) -> Floats:
    """Return (2, kinds of bar): the greatest tension and compression; -inf where it has none."""
    greatest = np.full((tower.kind_count, 2), -np.inf)
    np.maximum.at(greatest, tower.kinds, (envelope.forces * SIGNS).T)
    return greatest.T


def analyse_task(problem: Problem, design: Design, task: Task) -> Response:
    if task.variant is not None:
        tower = tower_of(problem, task.variant)
        problem, design = tower.problem, tower.design(design)
    return analyse(problem, design, task.load_cases)


def judged(
    family: Problem,
    design: Design,
    tasks: Sequence[Task],
    analyser: Analyser | None = None,
    floor: Floats | float = -np.inf,
) -> FamilyAssessment:
    """Judge some variants, all with one set of bolts.

    `analyser` may do the work of `analyse_task` elsewhere. `floor` has the `greatest_forces` of
    the variants that are left out.
    """
    responses: Iterable[Response] = (
        analyser(tasks) if analyser else (analyse_task(family, design, task) for task in tasks)
    )
    towers, loaded = [], []
    for (variant, load_cases), response in zip(tasks, responses, strict=True):
        assert variant
        tower = tower_of(family, variant)
        problem = tower.problem.with_load_cases(list(load_cases))
        towers.append(tower)
        loaded.append(Loaded.of(problem, tower.design(design), response, tower.groups))
    plain = Loaded.of(family, design, solve(family, design))
    found = [greatest_forces(t, part.demands) for t, part in zip(towers, loaded, strict=True)]
    greatest = np.maximum(np.max(found, axis=0), floor)[:, bar_kinds(family).own]
    forces = np.maximum(greatest, plain.demands.forces * SIGNS) * SIGNS
    enveloped = plain._replace(demands=plain.demands._replace(forces=forces))
    bolts = design_bolts(family, design, [enveloped, *loaded])
    own = replace(assess_loaded(plain.bolted(bolts)), envelope=enveloped.demands)
    assessments = (assess_loaded(part.bolted(bolts)) for part in loaded)
    return FamilyAssessment(family, own.design, list(map(Verdict, towers, assessments)), own)


_latest: dict[object, FamilyAssessment] = {}  # a run's report asks again for what was confirmed


def assess_family(
    family: Problem, design: Design, analyser: Analyser | None = None
) -> FamilyAssessment:
    assert family.family
    bolts = design.bolts, design.kept_bolts
    key = family.tower, design.values.tobytes(), design.sections.tobytes(), bolts
    if not (verdict := _latest.get(key)):
        towers = [tower_of(family, variant) for variant in family.family.variants]
        tasks = [Task(t.variant, tuple(range(len(t.problem.loading.loads)))) for t in towers]
        verdict = judged(family, design, tasks, analyser)
        _latest.clear()
        _latest[key] = verdict
    return verdict
